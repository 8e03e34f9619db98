"""The debugger of flight programs.

session.py carries out commands, search.py finds where to stop, instant.py flies the craft, and
views.py formats what is shown.
"""
