"""A reader for each format, or kind of object, that is not a table."""
