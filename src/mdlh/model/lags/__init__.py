"""Counting pairs of events by their lag, quickly."""
