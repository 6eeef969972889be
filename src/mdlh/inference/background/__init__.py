"""Cycles, trends and levels that multiply a background."""
