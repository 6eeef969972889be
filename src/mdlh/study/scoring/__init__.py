"""From estimates to scores and tables."""
