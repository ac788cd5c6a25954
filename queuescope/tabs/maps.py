"""One quantity over any two parameters. A click moves the sliders there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from queuescope.compute.grid import Grid, coarseness
from queuescope.inputs.axes import Axis
from queuescope.inputs.forms import Parameters
from queuescope.inputs.parameters import Option
from queuescope.model.inputs import Own
from queuescope.model.sweeps import Layer, Sweeps
from queuescope.model.tab import Content, Data, Setting, Tab
from queuescope.render import figures, heat_maps
from queuescope.render.figures import Trace
from queuescope.render.heat_maps import Plane
from queuescope.tabs import offers
from queuescope.text.markup import note
from queuescope.text.units import Unit
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal

SIDE = 60
_SLOW_SIDE = 24
Cell = TypeVar("Cell", bound=np.generic)


@dataclass(frozen=True)
class Options(Generic[Own]):
    layer: Layer[Own]
    map_x: Axis
    map_x_from: float | None
    map_x_to: float | None
    map_y: Axis
    map_y_from: float | None
    map_y_to: float | None


def map_tab(sweeps: Sweeps[Own], name: str, axes: Callable[[Own], tuple[str, str]]) -> Tab[Own]:
    """Shows `sweeps.layers`. `axes` gives the keys of the two that it opens with."""
    return Tab("map", name, partial(_draw, sweeps), Options, partial(_offers, sweeps, axes))


def _offers(sweeps: Sweeps[Own], axes: Callable[[Own], tuple[str, str]], inputs: Own) -> Parameters:
    layers = [Option(layer.key, layer.quantity.name, layer) for layer in sweeps.layers(inputs)]

    def unlisted(key: str) -> Option[Layer[Own]] | None:
        if (found := sweeps.unlisted(inputs, key)) is None:
            return None
        return Option(key, found.name, Layer(key, sweeps.series(inputs)[0], found))

    x, y = axes(inputs)
    return [
        replace(
            offers.choice("layer", "Show", layers), unlisted=unlisted, key_of=attrgetter("key")
        ),
        *offers.axis(sweeps, inputs, "map_x", "across", x),
        *offers.axis(sweeps, inputs, "map_y", "up", y),
    ]


def _draw(sweeps: Sweeps[Own], setting: Setting[Own, Options[Own]]) -> Content:
    inputs, options, job = setting.inputs, setting.options, setting.job
    layer, across, up = options.layer, options.map_x, options.map_y
    x_span = offers.span(sweeps, inputs, "map_x", across, options.map_x_from, options.map_x_to)
    y_span = offers.span(sweeps, inputs, "map_y", up, options.map_y_from, options.map_y_to)
    if across.key == up.key:
        raise Refusal("map_y", "Choose two different parameters.")
    grid = Grid(sweeps, inputs, [across, up], [layer.series], layer.quantity)
    seconds = grid.seconds([x_span, y_span])
    side = grid.affordable(_SLOW_SIDE if layer.quantity.slow else SIDE, seconds)
    x, y = across.grid(*x_span, side), up.grid(*y_span, side)
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    priority = np.maximum.outer(coarseness(len(y)), coarseness(len(x))).ravel()
    swept = grid.at(points, seconds, job, priority)

    known = swept.known.reshape(len(y), len(x))
    gauge = layer.quantity.gauge(setting.unit, swept.value)
    plane = Plane(
        x,
        y,
        z=_spread(swept.value, known) * gauge.factor,
        unstable=_spread(swept.unstable, known),
        title=gauge.title,
        hover=f"{across.name_in_text} %{{x:.4~g}}, {up.name_in_text} %{{y:.4~g}}: ",
    )
    if layer.quantity.whole:
        traces = heat_maps.whole_cells(plane, layer.names, layer.colours)
    else:
        traces = heat_maps.shaded_cells(plane)
    if layer.boundaries and job.finished:
        level = replace(grid, quantity=layer.boundaries).at(points, seconds / 4, job, priority)
        heights = np.where(plane.unstable, np.nan, level.value.reshape(known.shape))
        traces += heat_maps.boundaries(x, y, heights, layer.boundaries.name)

    figure = figures.chart(
        [*traces, _here(across.current(inputs), up.current(inputs))],
        _axis(across, x, setting.unit),
        _axis(up, y, setting.unit),
        showlegend=True,
        meta={"click": [_click(setting, across), _click(setting, up)]},
    )
    figure = figures.gauged(figure, "x", across.gauge(setting.typed, setting.unit))
    figure = figures.gauged(figure, "y", up.gauge(setting.typed, setting.unit))
    words = f"Solved at {len(x)} × {len(y)} settings. Click one to move the sliders there."
    if (np.isnan(plane.z) & known & ~plane.unstable).any():
        words += " Blank cells are undefined, or past the size limits."
    rows = np.column_stack([points, swept.value[0], ~swept.unstable[0]])[known.ravel()]
    data = Data([across.key, up.key, layer.key, "stable"], rows.tolist())
    cautions = [note(axis.parameter.caution) for axis in (across, up) if axis.parameter.caution]
    return Content(figure, [cautions, note(words)], data=data)


def _spread(by_point: NDArray[Cell], known: Bools) -> NDArray[Cell]:
    """[y, x]. Until a cell is solved, it shows the nearest coarser cell that is."""
    result = field = by_point.reshape(known.shape)
    if known.all():
        return result
    row, column = np.indices(known.shape)
    for stride in (8, 4, 2, 1):
        corner = row // stride * stride, column // stride * stride
        result = np.where(known[corner], field[corner], result)
    return result


def _here(x: float, y: float) -> Trace:
    trace = figures.points([x], [y], "Your setting", "#fff", size=13, hoverinfo="skip")
    trace["marker"]["line"] = {"color": "#111", "width": 3}
    return trace


def _axis(axis: Axis, points: Floats, unit: Unit) -> dict[str, Any]:
    log = axis.parameter.log and points[0] > 0
    at = np.log10(points) if log else points
    edges = [1.5 * at[0] - 0.5 * at[1], 1.5 * at[-1] - 0.5 * at[-2]]
    whole = {"dtick": 1} if axis.parameter.whole and points[-1] - points[0] <= 8 and not log else {}
    return figures.axis(axis.title(unit), log, range=edges, showgrid=False, **whole)


def _click(setting: Setting[Own, Options[Own]], axis: Axis) -> dict[str, object]:
    """How the browser turns a coordinate into a parameter, in the words that the user typed."""
    spelling = axis.spelling(setting.typed, setting.unit)
    on_screen = axis.gauge(setting.typed, setting.unit).factor
    return {
        "name": axis.name,
        "list": axis.texts(setting.inputs, setting.typed, setting.unit),
        "items": axis.items,
        "whole": axis.parameter.whole,
        "spelling": spelling._asdict() | {"factor": float(spelling.factor) * on_screen},
    }
