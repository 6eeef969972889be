"""From a user's file to a causal graph and its report: what `mdlh discover` does."""
