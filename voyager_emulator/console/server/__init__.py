"""The console's web server, and its page in static/. Nothing here simulates anything."""
