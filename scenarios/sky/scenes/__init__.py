"""What the cameras see, rendered from the geometry.

`view` describes a picture and `render` draws it.
"""
