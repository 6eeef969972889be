"""Our own stored formats: archives with a version and a key, written atomically."""
