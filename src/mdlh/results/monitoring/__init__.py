"""Questions about a running system: whether a stretch is unusual, and what changed between two fits."""
