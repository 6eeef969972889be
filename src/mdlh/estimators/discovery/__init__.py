"""From files and options to a folder of results. The command and the workflow share it."""
