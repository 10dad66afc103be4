"""From a path or a stream to text: names, archives and encodings."""
