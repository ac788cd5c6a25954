"""A native range input, on a linear or a logarithmic scale.

A logarithmic one counts steps. `assets/workbench.js` turns them into values between its
`data-low` and `data-high`.
"""

import math
from typing import Any

from markupsafe import Markup

from queuescope.inputs.numbers import Numeric, Span
from queuescope.text import wording
from queuescope.text.markup import tag

_LOG_STEPS = 240
_LINEAR_STEPS = 60  # at least


def slider(parameter: Numeric[Any], value: float, spoken: str, **data: object) -> Markup:
    """`value` is NaN if the text is no number that the slider could show."""
    usual = parameter.slider or (parameter.low, parameter.high)
    low, high = _stretched(usual, value, parameter.high)
    shown = low if math.isnan(value) else min(value, high)
    if low > 0 and (parameter.log or ((low, high) != usual and not parameter.whole)):
        scale = _log_scale(low, high, shown)
    else:
        scale = _linear_scale(low, high, shown, parameter.whole)
    said = "unlimited" if math.isinf(value) else wording.number(value, 6)
    state = {"aria_valuetext": said, "class_": "off" if math.isinf(value) else None}
    return tag("input", type="range", aria_label=spoken.strip(), **scale, **state, **data)


def _stretched(usual: Span, value: float, limit: float) -> Span:
    """A typed value beyond the usual range stretches it, so that the usual values stay in reach."""
    low, high = usual
    if not math.isfinite(value):
        return usual
    return (low, min(1.5 * value, limit)) if value > high else (min(low, value), high)


def _log_scale(low: float, high: float, value: float) -> dict[str, object]:
    place = round(_LOG_STEPS * math.log(value / low) / math.log(high / low))
    return {"max": _LOG_STEPS, "step": 1, "value": place, "data_low": low, "data_high": high}


def _linear_scale(low: float, high: float, value: float, whole: bool) -> dict[str, object]:
    step = 1 if whole else 10.0 ** math.floor(math.log10((high - low) / _LINEAR_STEPS))
    ends = {"min": math.ceil(low / step - 1e-9) * step, "max": high, "step": step, "value": value}
    return {name: f"{number:.9g}" for name, number in ends.items()}
