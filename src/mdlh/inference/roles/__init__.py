"""Heuristic scores for whether a dependence is an edge."""
