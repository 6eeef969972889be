"""One generator of logs with the troubles of real ones. `generator.py` draws a log from parts that combine freely."""
