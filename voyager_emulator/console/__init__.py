"""Mission control in the browser.

live.py flies a scenario up to any moment, and transit.py holds its frames while they cross the
light time. earth/ keeps what the ground makes of them, and aboard.py looks inside the craft.
control_room.py gives the run a speed and takes snapshots of it, in the thread of pacer.py.
requests.py turns what the page asks for into actions, and saving.py turns those into a scenario
file. server/ is the web application and its page.
"""
