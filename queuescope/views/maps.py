"""One quantity over any two parameters. A click moves the sliders there."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from queuescope import figures
from queuescope.axes import Axis
from queuescope.figures import Trace
from queuescope.markup import note
from queuescope.page import Content, Data, Measure, Page, Setting, View
from queuescope.parameters import Parameter, Values
from queuescope.sweep import Sweep, coarseness
from queuescope.views import options
from solvers.arrays import Bools, Floats
from solvers.errors import Refusal

SIDE = 60
_MAX_COLOURS = 18
_MAX_BOUNDARIES = 8


class Layer(NamedTuple):
    key: str
    series: str
    measure: Measure
    boundaries: Measure | None = None  # drawn on top, as lines where it passes whole numbers
    names: Mapping[int, str] = {}  # of the values, if they are not numbers
    colours: Mapping[int, str] = {}


def map_view(
    name: str,
    layers: Callable[[Values], Sequence[Layer]],
    axes: Callable[[Values], tuple[str, str]],
) -> View:
    def choices(page: Page, values: Values) -> list[Parameter]:
        x, y = axes(values)
        return [
            options.choice(
                "layer", "Show", {layer.key: layer.measure.name for layer in layers(values)}
            ),
            *options.axis_options(page, values, "map_x", "across", x),
            *options.axis_options(page, values, "map_y", "up", y),
        ]

    return View("map", name, partial(_draw, layers), choices)


def _draw(layers: Callable[[Values], Sequence[Layer]], setting: Setting) -> Content:
    page, values, unit = setting.page, setting.values, setting.unit
    layer = next(layer for layer in layers(values) if layer.key == setting.options["layer"])
    (across, x_span), (up, y_span) = (
        options.chosen_axis(setting, name) for name in ("map_x", "map_y")
    )
    if across.key == up.key:
        raise Refusal("map_y", "Choose two different parameters.")
    sweep = Sweep(page, values, [across, up], [layer.series], layer.measure)
    seconds = sweep.seconds([x_span, y_span])
    side = sweep.affordable(SIDE, seconds)
    x, y = across.grid(*x_span, side), up.grid(*y_span, side)
    grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    priority = np.maximum.outer(coarseness(len(y)), coarseness(len(x))).ravel()
    swept = sweep.at(grid, seconds, setting.job, priority)
    known = swept.known.reshape(len(y), len(x))
    z, unstable = (
        _spread(field.reshape(known.shape), known) for field in (swept.value, swept.unstable)
    )

    hover = f"{across.parameter.symbol} %{{x:.4~g}}, {up.parameter.symbol} %{{y:.4~g}}: "
    paint = _whole_cells if layer.measure.whole else _shaded_cells
    traces = paint(x, y, z, unstable, layer, unit, hover)
    if layer.boundaries and setting.job.finished:
        level = sweep._replace(measure=layer.boundaries).at(
            grid, seconds / 4, setting.job, priority
        )
        traces += _boundaries(
            x, y, np.where(unstable, np.nan, level.value.reshape(z.shape)), layer.boundaries.name
        )
    here = figures.points(
        [across.current(values)],
        [up.current(values)],
        "Your setting",
        "#fff",
        size=13,
        hoverinfo="skip",
    )
    here["marker"]["line"] = {"color": "#111", "width": 3}

    figure = figures.chart(
        [*traces, here], _axis(across, x, unit), _axis(up, y, unit), showlegend=True
    )
    figure["layout"]["meta"] = {"click": [_click(values, axis) for axis in (across, up)]}
    rows = np.column_stack([grid, swept.value[0], ~swept.unstable[0]])[known.ravel()]
    blank = (
        " Blank cells are undefined, or past the size limits."
        if (np.isnan(z) & known & ~unstable).any()
        else ""
    )
    details = note(
        f"Solved at {len(x)} × {len(y)} settings. Click one to move the sliders there.{blank}"
    )
    return Content(
        figure, details, data=Data([across.key, up.key, layer.key, "stable"], rows.tolist())
    )


def _spread(field: Any, known: Bools) -> Any:
    """Until a cell is solved, it shows the nearest coarser cell that is."""
    row, column = np.indices(known.shape)
    result = field
    for stride in (8, 4, 2, 1) if not known.all() else ():
        corner = row // stride * stride, column // stride * stride
        result = np.where(known[corner], field[corner], result)
    return result


def _whole_cells(
    x: Floats, y: Floats, z: Floats, unstable: Bools, layer: Layer, unit: str, hover: str
) -> list[Trace]:
    present = np.unique(z[np.isfinite(z)])
    # Too many values share colours: singly at first, then in ever wider bands.
    edges = present
    if len(present) > _MAX_COLOURS:
        edges = present[np.unique(np.geomspace(1, len(present), _MAX_COLOURS).astype(int)[:-1] - 1)]
    lasts = [*present[np.searchsorted(present, edges[1:]) - 1], *present[-1:]]
    names = [
        layer.names.get(int(a), f"{a:.0f}") if a == b else f"{a:.0f}–{b:.0f}"
        for a, b in zip(edges, lasts, strict=True)
    ]
    shades = zip(edges, figures.ramp(len(names), 1 if len(names) < 8 else 0.6), strict=True)
    colours = [layer.colours.get(int(edge), shade) for edge, shade in shades]
    index = np.where(np.isfinite(z), np.searchsorted(edges, z, side="right") - 1, np.nan)
    words = {value: layer.names.get(int(value), f"{value:.0f}") for value in present.tolist()}
    text = np.array([words.get(value, "") for value in z.ravel().tolist()], object).reshape(z.shape)
    for cells, name, colour in (
        (np.isinf(z), "never", "#1b1030"),
        (unstable, "unstable", figures.UNSTABLE),
    ):
        if cells.any():
            index[cells], text[cells] = len(names), name
            names, colours = [*names, name], [*colours, colour]
    title = layer.measure.title(unit)
    extras = {
        "text": text.tolist(),
        "hovertemplate": hover + "%{text}<extra></extra>",
        "hoverongaps": False,
    }
    return [
        figures.categories(
            x, y, index, names or ["–"], colours or [figures.UNSTABLE], title, **extras
        )
    ]


def _shaded_cells(
    x: Floats, y: Floats, z: Floats, unstable: Bools, layer: Layer, unit: str, hover: str
) -> list[Trace]:
    shown = z * layer.measure.scale
    cells: Trace = {
        **{
            "type": "heatmap",
            "x": x.tolist(),
            "y": y.tolist(),
            "z": figures.plain(shown),
            "hoverongaps": False,
        },
        "colorscale": [[i / 6, colour] for i, colour in enumerate(figures.ramp(7))],
        "colorbar": {"title": {"text": layer.measure.title(unit), "side": "right"}},
        "hovertemplate": hover + "%{z:.4~g}<extra></extra>",
    }
    if not unstable.any():
        return [cells]
    grey = figures.categories(
        x,
        y,
        np.where(unstable, 0, np.nan),
        ["unstable"],
        [figures.UNSTABLE],
        "",
        showscale=False,
        hoverongaps=False,
        hovertemplate=hover + "unstable<extra></extra>",
    )
    return [grey, cells, figures.points([np.nan], [np.nan], "Unstable", figures.UNSTABLE, "square")]


def _boundaries(x: Floats, y: Floats, level: Floats, name: str) -> list[Trace]:
    """Lines where `level` is a whole number, traced along whichever axis it changes more."""
    finite = level[np.isfinite(level)]
    if not len(finite):
        return []
    first = max(np.ceil(finite.min()), 1)
    wholes = np.arange(first, min(first + _MAX_BOUNDARIES, finite.max()))
    sideways = np.nansum(np.abs(np.diff(level, axis=1))) > np.nansum(np.abs(np.diff(level, axis=0)))
    along, across, field = (y, x, level.T) if sideways else (x, y, level)
    pieces = []
    for whole in wholes:
        below, above = field[:-1] - whole, field[1:] - whole
        crosses = (below * above <= 0) & (below != above)
        for cell in {
            tuple(crosses.argmax(axis=0)),
            tuple(len(crosses) - 1 - crosses[::-1].argmax(axis=0)),
        }:
            at = np.array(cell), np.arange(len(along))
            with np.errstate(all="ignore"):
                share = np.where(crosses[at], below[at] / (below[at] - above[at]), np.nan)
            crossing = across[at[0]] + share * np.diff(across)[at[0]]
            crossing[1:][np.abs(np.diff(at[0])) > len(across) // 4] = np.nan  # another branch
            pieces.append(np.column_stack([np.append(along, np.nan), np.append(crossing, np.nan)]))
    if not pieces:
        return []
    a, b = np.concatenate(pieces).T
    style = {"color": "#e8590c", "width": 2}
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "x": figures.plain(b if sideways else a),
            "y": figures.plain(a if sideways else b),
            "name": name,
            "line": style,
            "hoverinfo": "skip",
        }
    ]


def _axis(axis: Axis, points: Floats, unit: str) -> dict[str, Any]:
    log = axis.parameter.log and points[0] > 0
    at = np.log10(points) if log else points
    edges = [1.5 * at[0] - 0.5 * at[1], 1.5 * at[-1] - 0.5 * at[-2]]
    whole = {"dtick": 1} if axis.parameter.whole and points[-1] - points[0] <= 8 and not log else {}
    return figures.axis(axis.title(unit), log, range=edges, showgrid=False, **whole)


def _click(values: Values, axis: Axis) -> dict[str, Any]:
    """How the browser turns a coordinate into a parameter."""
    listed = axis.is_length or axis.items
    return {
        "name": axis.name,
        "list": list(values[axis.name]) if listed else None,
        "items": axis.items,
        "whole": axis.parameter.whole,
    }
