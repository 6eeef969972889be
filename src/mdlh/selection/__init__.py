"""Choosing each type's parents: spaces, code lengths, searches and the estimators."""
