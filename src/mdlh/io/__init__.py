"""Files in and out: stored formats, event tables, time series and the G-7 data."""
