"""Running a method on samples."""
