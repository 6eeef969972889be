"""A fit in words, as plain data, and as the content of its page."""
