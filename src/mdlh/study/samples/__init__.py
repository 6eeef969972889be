"""Where samples come from: a scenario, the G-7 shocks, or a log in a file."""
