"""What the public functions return. Most of these can show themselves in a notebook."""
