"""How far a fitted model can be trusted: its residuals, its edges in parts of the log, a placebo, and the evidence."""
