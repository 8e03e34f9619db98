"""The formats and codes that the craft and the ground share, and the radio link between them."""
