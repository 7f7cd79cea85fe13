"""The figure that opens the book: one iteration, with a slider for the step λ.

It lives in the package so that a downloaded notebook can draw it.
"""

from vip.plot._steps.slider import StepSlider

__all__ = ["StepSlider"]
