"""A short course in coding theory. Every result prints as text, and a notebook can show it."""

from voyager_emulator.lessons.course import lesson
from voyager_emulator.lessons.experiments import compare_curves, compare_pictures
from voyager_emulator.lessons.memory_budget import what_fits

__all__ = ["compare_curves", "compare_pictures", "lesson", "what_fits"]
