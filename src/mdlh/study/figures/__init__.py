"""The figures of a run: its scores, and the G-7 graphs."""
