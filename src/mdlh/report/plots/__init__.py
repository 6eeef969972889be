"""Figures and the HTML report. They take tables and arrays, and compute no results."""
