"""Speed, as ratios to other libraries timed in the same run.

Run `python -m benchmarks [NAME...]`.
"""
