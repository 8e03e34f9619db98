"""Reading files and values as people have them, and writing files without losing any."""
