"""Effects that multiply a rate, and so can lower it."""
