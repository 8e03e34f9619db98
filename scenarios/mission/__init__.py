"""The engine that the batch run, the console and the debugger share.

flight.py flies a plan, and stretches.py cuts what the craft sends into stretches. reception.py
takes each stretch through the noise and the receiver. scoring.py compares what arrived with what
was sent, with the help of frame_scoring.py and readings.py. outcome.py holds the result.
"""
