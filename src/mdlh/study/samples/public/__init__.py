"""Public logs with a known graph: where their authors keep them, and how each becomes three plain tables."""
