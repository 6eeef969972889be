"""From a table to events: which columns and rows mean what."""
