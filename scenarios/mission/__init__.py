"""The engine that the batch run, the console and the debugger share.

flight.py flies a plan. stretches.py cuts what the craft sends into stretches. reception.py takes
each stretch through the noise and the receiver, and scoring.py compares what arrived with what was
sent. outcome.py holds the result of one stretch.
"""
