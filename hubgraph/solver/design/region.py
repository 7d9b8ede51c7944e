"""How far the next design may lie from the best so far."""

import numpy as np

from hubgraph.series.axis import Floats

_FIRST = 0.25
"""As a share of a size's scale."""
_AFTER_TURNING, _AFTER_GOING_ON, _AFTER_LOSING = 0.5, 1.5, 0.8


class TrustRegion:
    """A box with a radius of its own for each size, since sizes differ widely and their scales are guesses.

    A short step is also a quick one, as little of the last schedule changes.
    """

    def __init__(self, scale: Floats) -> None:
        """A column whose scale is zero is an integer, and follows the sizes freely."""
        self.radius = np.where(scale > 0, scale * _FIRST, np.inf)
        self._heading = np.zeros(len(scale))

    def after(self, step: Floats, *, has_gained: bool) -> None:
        """A size that turns back has overshot. One that goes on, as far as it may, has further to go."""
        if not has_gained:
            self.radius = self.radius * _AFTER_LOSING
            return
        onwards = np.where(np.abs(step) >= 0.99 * self.radius, _AFTER_GOING_ON, 1.0)
        self.radius = self.radius * np.where(step * self._heading < 0, _AFTER_TURNING, onwards)
        self._heading = np.where(step != 0, step, self._heading)

    def widen(self) -> None:
        self.radius = self.radius * 2
