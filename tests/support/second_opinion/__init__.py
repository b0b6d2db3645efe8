"""Judges a plant's result apart from the code that reached it: an answer by physics, a verdict by other methods."""

from second_opinion.answers import faults
from second_opinion.trial import MISSES, VERDICTS, Outcome, judge
from second_opinion.verdicts import refutation

__all__ = ["MISSES", "VERDICTS", "Outcome", "faults", "judge", "refutation"]
