"""A file for each kind of term. Each has a `Family`, which is listed in `inference/search/survey.py`."""
