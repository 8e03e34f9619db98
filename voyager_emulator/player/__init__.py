"""replay.html: a finished run, to watch in a browser.

record.py gathers what the run recorded, and pace.py decides how fast each part of it is told.
page.py puts them in a page, with the scripts in static/ and those that all pages share. film.py
writes a run's pictures of one target as an animated file.
"""
