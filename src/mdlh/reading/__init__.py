"""Users' files and arrays as events. What is ambiguous is refused, with the option that settles it."""
