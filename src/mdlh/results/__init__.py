"""A fit in the user's own terms: tables with their labels and their kind of time, and the saved file."""
