"""The comparison: its config, scenarios, seeds, jobs, scores and tables."""
