"""The choices above a chart: which measure, which policy, which parameter and over what range."""

from dataclasses import replace

from queuescope import wording
from queuescope.axes import Axis
from queuescope.page import Measure, Page, Series, Setting
from queuescope.parameters import Choice, Number, Parameter, Values
from solvers.errors import Refusal

_ANY = Number(name="", words="", low=-1e18, high=1e18)


def choice(
    name: str, words: str, options: dict[str, str], default: str = "", resets: tuple[str, ...] = ()
) -> Choice:
    first = default if default in options else next(iter(options))
    return Choice(name=name, words=words, options=options, default=first, resets=resets)


def number(name: str, words: str, optional: str) -> Number:
    return replace(_ANY, name=name, words=words, optional=optional)


def measure_option(page: Page, values: Values, words: str) -> Choice:
    return choice(
        "measure", words, {m.key: m.name for m in page.measures(values)}, resets=("bound",)
    )


def series_option(page: Page, values: Values) -> Choice:
    return choice("policy", "for", {s.key: s.label for s in page.series(values)})


def axis_options(
    page: Page, values: Values, name: str, words: str, default: str = ""
) -> list[Parameter]:
    axes = {axis.key: axis.brief for axis in page.axes(values)}
    ends = f"{name}_from", f"{name}_to"
    return [
        choice(name, words, axes, default, ends),
        number(ends[0], "from", "auto"),
        number(ends[1], "to", "auto"),
    ]


def chosen_measure(setting: Setting) -> Measure:
    return next(
        m for m in setting.page.measures(setting.values) if m.key == setting.options["measure"]
    )


def chosen_series(setting: Setting) -> Series:
    return next(
        s for s in setting.page.series(setting.values) if s.key == setting.options["policy"]
    )


def chosen_axis(setting: Setting, name: str) -> tuple[Axis, tuple[float, float]]:
    """The axis and its range, which must obey the rules of the parameter."""
    axis = next(a for a in setting.page.axes(setting.values) if a.key == setting.options[name])
    rules = axis.parameter
    ends = [min(max(end, rules.low), rules.high) for end in setting.page.span(setting.values, axis)]
    for i, option in enumerate((f"{name}_from", f"{name}_to")):
        if (given := setting.options[option]) is not None:
            bounds = Number(
                name=option,
                words="",
                low=rules.low,
                high=rules.high,
                whole=rules.whole,
                zero=rules.zero,
            )
            ends[i] = bounds.parse(bounds.text(given))
    if not ends[0] < ends[1]:
        low, high = (wording.number(end) for end in ends)
        culprit = f"{name}_from" if setting.options[f"{name}_to"] is None else f"{name}_to"
        raise Refusal(culprit, f"The range must go up, but it goes from {low} to {high}.")
    return axis, (ends[0], ends[1])
