"""The tabs that every page has, each written once against `Page`."""

from queuescope.views.curves import CURVES
from queuescope.views.sensitivity import SENSITIVITY
from queuescope.views.simulate import SIMULATE
from queuescope.views.target import TARGET
from queuescope.views.watch import WATCH

CLOSING = (SIMULATE, WATCH, TARGET, SENSITIVITY)

__all__ = ["CLOSING", "CURVES"]
