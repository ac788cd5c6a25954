"""A quantity over a plane: coloured cells, and lines where a second one passes whole numbers."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from queuescope.render import figures
from queuescope.render.figures import Trace
from solvers.arrays import Bools, Floats

_MAX_COLOURS = 18
_MAX_BOUNDARIES = 8
_NEVER = "#1b1030"
_BOUNDARY = {"color": "#e8590c", "width": 2}


class Plane(NamedTuple):
    x: Floats
    y: Floats
    z: Floats  # [y, x]
    unstable: Bools
    title: str
    hover: str  # the start of Plotly's template for a cell


def whole_cells(plane: Plane, names: Mapping[int, str], colours: Mapping[int, str]) -> list[Trace]:
    """A colour for each whole number. Some numbers may have a name and a colour of their own."""
    z = plane.z
    present = np.unique(z[np.isfinite(z)])
    words = {value: names.get(int(value), f"{value:.0f}") for value in present.tolist()}
    firsts = _band_starts(present)
    lasts = [*present[np.searchsorted(present, firsts[1:]) - 1], *present[-1:]]
    labels = [
        words[a] if a == b else f"{a:.0f}–{b:.0f}" for a, b in zip(firsts, lasts, strict=True)
    ]
    ramp = figures.ramp(len(labels), 1 if len(labels) < 8 else 0.6)
    shades = [colours.get(int(first), shade) for first, shade in zip(firsts, ramp, strict=True)]

    index = np.where(np.isfinite(z), np.searchsorted(firsts, z, side="right") - 1, np.nan)
    text = np.array([words.get(value, "") for value in z.ravel().tolist()], object).reshape(z.shape)
    for cells, label, shade in (
        (np.isinf(z), "never", _NEVER),
        (plane.unstable, "unstable", figures.UNSTABLE),
    ):
        if cells.any():
            index[cells], text[cells] = len(labels), label
            labels.append(label)
            shades.append(shade)
    trace = figures.categories(
        plane.x,
        plane.y,
        index,
        labels or ["–"],
        shades or [figures.UNSTABLE],
        plane.title,
        text=text.tolist(),
        hovertemplate=plane.hover + "%{text}<extra></extra>",
        hoverongaps=False,
    )
    return [trace]


def shaded_cells(plane: Plane) -> list[Trace]:
    """A continuous scale, on grey where the system is unstable."""
    cells: Trace = {
        "type": "heatmap",
        "x": plane.x.tolist(),
        "y": plane.y.tolist(),
        "z": figures.plain(plane.z),
        "hoverongaps": False,
        "colorscale": [[i / 6, colour] for i, colour in enumerate(figures.ramp(7))],
        "colorbar": {"title": {"text": plane.title, "side": "right"}},
        "hovertemplate": plane.hover + "%{z:.4~g}<extra></extra>",
    }
    if not plane.unstable.any():
        return [cells]
    grey = figures.categories(
        plane.x,
        plane.y,
        np.where(plane.unstable, 0, np.nan),
        ["unstable"],
        [figures.UNSTABLE],
        "",
        showscale=False,
        hoverongaps=False,
        hovertemplate=plane.hover + "unstable<extra></extra>",
    )
    return [grey, cells, figures.points([np.nan], [np.nan], "Unstable", figures.UNSTABLE, "square")]


def boundaries(x: Floats, y: Floats, level: Floats, name: str) -> list[Trace]:
    """Lines where `level` is a whole number, traced along whichever axis it changes more."""
    finite = level[np.isfinite(level)]
    if not len(finite):
        return []
    first = max(np.ceil(finite.min()), 1)
    wholes = np.arange(first, min(first + _MAX_BOUNDARIES, finite.max()))
    if not len(wholes):
        return []
    sideways = np.nansum(np.abs(np.diff(level, axis=1))) > np.nansum(np.abs(np.diff(level, axis=0)))
    along, across, field = (y, x, level.T) if sideways else (x, y, level)
    crossings = [line for whole in wholes for line in _crossings(across, field - whole)]
    # A gap after each line lets one trace hold them all.
    a = np.tile(np.append(along, np.nan), len(crossings))
    b = np.concatenate([np.append(line, np.nan) for line in crossings])
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": figures.plain(b if sideways else a),
        "y": figures.plain(a if sideways else b),
        "name": name,
        "line": _BOUNDARY,
        "hoverinfo": "skip",
    }
    return [trace]


def _band_starts(present: Floats) -> Floats:
    """Too many values share colours: singly at first, then in ever wider bands."""
    if len(present) <= _MAX_COLOURS:
        return present
    return present[np.unique(np.geomspace(1, len(present), _MAX_COLOURS).astype(int)[:-1] - 1)]


def _crossings(across: Floats, field: Floats) -> Iterator[Floats]:
    """Where each column of field[across, along] first passes zero, and where it last does."""
    below, above = field[:-1], field[1:]
    crosses = (below * above <= 0) & (below != above)
    first, last = crosses.argmax(axis=0), len(crosses) - 1 - crosses[::-1].argmax(axis=0)
    for cell in {tuple(first), tuple(last)}:
        row = np.array(cell)
        at = row, np.arange(len(row))
        with np.errstate(all="ignore"):
            share = np.where(crosses[at], below[at] / (below[at] - above[at]), np.nan)
        crossing = across[row] + share * np.diff(across)[row]
        crossing[1:][np.abs(np.diff(row)) > len(across) // 4] = np.nan  # another branch
        yield crossing
