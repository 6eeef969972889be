"""From a log to a model: choose the terms, weigh the graphs, and check the result. `steps.py` is the top."""
