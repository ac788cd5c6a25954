"""A simulated trace for `assets/watch.js` to play, with no further request."""

import math
from typing import Any

import numpy as np

from queuescope import simulation
from queuescope.cache import cached
from queuescope.markup import note
from queuescope.page import Content, Data, Page, Setting, Subject, View
from queuescope.parameters import Parameter, Values
from queuescope.views import options
from queuescope.views.simulate import NOTHING_STABLE
from solvers.arrays import Floats
from solvers.simulation import experiment
from solvers.simulation.service_times import ServiceTimes

CUSTOMERS = 2500
_EVENTS = (
    "joins",
    "starts at once",
    "is lost",
    "starts after waiting",
    "retries in vain",
    "finishes",
)


def _options(page: Page, values: Values) -> list[Parameter]:
    rivals = {s.key: s.label for s in page.rivals(values)}
    return [
        *([options.choice("versus", "Beside", rivals, "ffs")] if rivals else []),
        simulation.SEED,
    ]


def _draw(setting: Setting) -> Content:
    subjects = cached(setting.page.subjects, setting.values)
    if not subjects:
        return Content(verdict=NOTHING_STABLE)
    versus = setting.options.get("versus")
    shown = [subjects[0], *(s for s in subjects[1:] if s.series.key == versus)]
    traces = [
        experiment.trace(s.facility, ServiceTimes(), CUSTOMERS, setting.options["seed"])
        for s in shown
    ]
    rows = [
        [s.series.key, time, _EVENTS[int(what)], int(line) + 1, int(server) + 1 or None]
        for s, trace in zip(shown, traces, strict=True)
        for time, what, line, server in trace.tolist()
    ]
    details = note(
        f"A simulation of {CUSTOMERS:,} customers, from an empty system. ",
        "Both policies get the same customers, with the same work. " if len(shown) > 1 else "",
        "A server is drawn larger the faster it is. A cross is a failed retry (at most three are "
        "drawn between other events) or a lost customer.",
    )
    missing = (
        "The other policy is unstable at this setting." if versus and len(shown) == 1 else None
    )
    scene = {
        "unit": setting.unit,
        "systems": [_system(*pair) for pair in zip(shown, traces, strict=True)],
    }
    return Content(
        None, details, missing, Data(["policy", "time", "event", "line", "server"], rows), scene
    )


def _system(subject: Subject, trace: Floats) -> dict[str, Any]:
    facility = subject.facility
    return {
        "name": subject.series.label,
        "colour": subject.series.colour,
        "exact": subject.exact.get("mean_in_system"),
        "orbit": math.isfinite(facility.retrial_rates[0]),
        "servers": facility.servers.tolist(),
        "speeds": facility.speeds.tolist(),
        "schedule": facility.schedule[:, 0].tolist(),
        "marks": [
            sorted({float(mark) for mark in marks if 1 < mark < math.inf})
            for marks in subject.marks
        ],
        "time": trace[:, 0].tolist(),
        **dict(
            zip(("what", "line", "server"), trace[:, 1:].T.astype(np.int64).tolist(), strict=True)
        ),
    }


WATCH = View("watch", "Watch", _draw, _options)
