"""The cost against the retry rate, the best rate against the load, and the table of classes."""

from dataclasses import replace

import numpy as np

from pages.retry_rate import results
from pages.retry_rate.results import MEASURES, clients, rates_in_use
from queuescope import figures, simulation, wording
from queuescope.figures import Trace
from queuescope.markup import note, table, tag, term
from queuescope.page import Answer, Content, Data, Page, Series, Setting, View
from queuescope.parameters import Parameter, Values
from queuescope.views import options
from solvers.arrays import Floats
from solvers.retry import formulas, two_classes
from solvers.retry.formulas import Clients, Costs

_OVERLOADED = "The server is overloaded, so no retry rate helps. Lower the requests, or raise the service rate."
_EXACT_POINTS = 32
_SLICE = 8


def _class_option(page: Page, values: Values) -> list[Parameter]:
    names = {s.key.removeprefix("class"): s.name.lower() for s in page.series(values)}
    names |= {"all": "both classes together"} if len(values["arrival_rates"]) == 2 else {}
    return [options.choice("class", "Vary the rate of", names)] if len(names) > 1 else []


def _cost(setting: Setting) -> Content:
    values, choice = setting.values, setting.options.get("class", "1")
    system, rates = clients(values), rates_in_use(values)
    own = 0 if choice == "all" else int(choice) - 1
    moving = [0, 1] if choice == "all" else [own]
    alone = system.as_estimated()
    beside_overflow = (
        system.classes == 2
        and choice != "all"
        and not formulas.slowest_rates(alone)[0, 1 - own] < rates[0, 1 - own]
    )
    if beside_overflow:
        alone = system.beside((system.arrival_rates + rates)[:, ::-1])
    least = formulas.slowest_rates(alone)[0, own]
    best = formulas.best_rates(alone)[0, own]
    now = rates[0, own]
    if np.isnan(least):
        return Content(verdict=_OVERLOADED)

    reach = max(least + 4 * (best - least), 1.4 * best, 1.15 * now)
    x = least + np.geomspace(
        (best - least) / (25 if system.classes == 2 else 100), reach - least, 120
    )
    trial = np.repeat(rates, len(x), axis=0)
    trial[:, moving] = x[:, None]
    found = formulas.costs(alone, trial)
    lowest = formulas.costs(alone, np.full_like(rates, best)).cost[0, own]
    estimated = system.classes > 1 and not beside_overflow
    total = (
        Series("", "Total cost, the paper's estimate", figures.GREY, "dash")
        if estimated
        else Series("", "Total cost", figures.BLUE)
    )
    traces = [
        figures.line(x, found.cost[:, own], total),
        figures.points(
            [best],
            [lowest],
            "Estimated best rate" if estimated else "Best rate",
            total.colour,
            "star",
            17,
        ),
    ]
    parts_at, parts, suffix = x, found, ", estimated" * estimated
    if estimated and system.classes == 2:
        rows = np.linspace(0, len(x) - 1, _EXACT_POINTS).astype(int)
        slices = [
            (system[np.zeros(_SLICE, int)], trial[part], 1e-3, two_classes.QUICK_CUT)
            for part in rows[::-1].reshape(-1, _SLICE)
        ]
        done = setting.job.run(
            two_classes.exact_costs,
            slices,
            _EXACT_POINTS * two_classes.seconds(system, rates, 1e-3),
        )
        parts = Costs(*np.concatenate([np.zeros((4, 0, 2)), *done], axis=1))
        parts_at, suffix = x[rows[::-1]][: len(parts.cost)], ""
        traces.insert(
            0,
            figures.line(
                parts_at, parts.cost[:, own], Series("", "Total cost, exact to 0.1%", figures.BLUE)
            ),
        )
        lowest = max(lowest, np.nan_to_num(np.fmin.reduce(parts.cost[:, own], initial=np.nan)))
        traces += _exact_optimum(setting, own) if choice != "all" else []
    traces += [
        figures.line(
            parts_at,
            values["attempt_cost"] * parts.failed_retrials[:, own],
            Series("", f"Failed retries{suffix}", figures.ORANGE, "dot"),
        ),
        figures.line(
            parts_at,
            values["orbit_cost"] * parts.mean_orbit[:, own],
            Series("", f"Waiting requests{suffix}", figures.GREEN, "dashdot"),
        ),
    ]
    current = np.nan_to_num(formulas.costs(alone, rates).cost[0, own])
    top = max(2.5 * lowest, 1.1 * found.cost[-1, own], min(1.15 * current, 12 * lowest))
    x_axis = figures.axis(
        f"γ, retries per {setting.unit} (the mean pause is 1/γ)", range=[0, reach]
    )
    y_axis = figures.axis("Cost" + f" of class {own + 1}" * (system.classes > 1), range=[0, top])
    shapes = [
        figures.shade(0, least),
        figures.rule(now, f"now: pause {wording.number(1 / now)} {setting.unit}"),
    ]
    remark = (
        note(
            "The other orbit is unstable, so it acts as an outside stream and the formula is exact."
        )
        if beside_overflow
        else None
    )
    return Content(figures.chart(traces, x_axis, y_axis, shapes, showlegend=True), remark)


def _exact_optimum(setting: Setting, own: int) -> list[Trace]:
    system, rates = clients(setting.values), rates_in_use(setting.values)
    task = system, str(own + 1), float(rates[0, 1 - own])
    found = setting.job.run(results.play, [task], 12 * two_classes.seconds(system, rates, 1e-6))
    return [
        figures.points([pair[own]], [costs[own]], "Best rate", figures.BLUE, "star", 17)
        for pair, costs in found
    ]


def _optimal_rate(setting: Setting) -> Content:
    values, system = setting.values, clients(setting.values)
    load = float(system.total_rate[0, 0]) / values["service_rate"]
    ratio = values["orbit_cost"] / values["attempt_cost"]
    loads, ratios = np.linspace(0.01, 0.97, 97), np.geomspace(min(ratio, 0.01), max(ratio, 100), 81)
    by_load = replace(
        system[np.zeros(len(loads), int)],
        arrival_rates=system.arrival_rates * loads[:, None] / load,
    )
    by_ratio = replace(
        system[np.zeros(len(ratios), int)], orbit_cost=values["attempt_cost"] * ratios[:, None]
    )
    title = f"Best retries per {setting.unit}" + ", estimated" * (system.classes > 1)

    def chart(
        x: Floats, swept: Clients, x_axis: dict[str, object], now: float, legend: bool
    ) -> dict[str, object]:
        best = formulas.best_rates(swept.as_estimated())
        least = formulas.slowest_rates(swept.as_estimated())
        traces = [
            figures.line(x, best[:, int(s.key.removeprefix("class")) - 1], s, showlegend=legend)
            for s in setting.page.series(values)
        ]
        traces.append(
            figures.line(
                x,
                least[:, 0],
                Series("", "Class 1 is unstable below this", figures.GREY, "dot"),
                showlegend=legend,
            )
        )
        return figures.chart(
            traces,
            x_axis,
            figures.axis(title, log=True),
            [figures.rule(now, "now")] * bool(x[0] <= now <= x[-1]),
            showlegend=True,
        )

    charts = [
        chart(100 * loads, by_load, figures.axis("Load: all requests over μ (%)"), 100 * load, True)
    ]
    if load < 1:
        charts.append(
            chart(
                ratios,
                by_ratio,
                figures.axis("c₂/c₁, waiting cost over retry cost", log=True),
                ratio,
                False,
            )
        )
    return Content(figures.panels(charts, setting.narrow))


def _classes(setting: Setting) -> Content:
    values, unit = setting.values, setting.unit
    found = results.classes(values, {**simulation.DEFAULTS, **setting.options}, setting.job)
    if not any(entry["stable"] for entry in found):
        return Content(verdict="No class is stable at this setting." if found else "Simulating…")
    numbers, simulated = np.arange(1, len(found) + 1), found[0]["method"] == "simulated"
    estimate = formulas.costs(clients(values).as_estimated(), rates_in_use(values)).cost[0]
    spread = (
        {
            "error_y": {
                "array": figures.plain([entry["cost_half_width"] for entry in found]),
                "color": figures.GREY,
            }
        }
        if simulated
        else {}
    )
    name = "Simulated, with 95% interval" if simulated else "Solved as a chain"
    traces = [
        figures.bars(numbers, [entry["cost"] for entry in found], name, figures.BLUE, **spread),
        figures.points(numbers, estimate, "The paper's estimate", figures.ORANGE, "diamond"),
    ]
    figure = figures.chart(
        traces, figures.whole_axis("Class", len(found)), figures.axis("Cost"), showlegend=True
    )
    shown = [MEASURES[key] for key in ("mean_orbit", "failed_retrials", "cost")]
    head = [
        "Class",
        f"Retries per {unit}",
        f"Mean pause ({unit})",
        *(term(m.title(unit), m.help) for m in (*shown, MEASURES["formula_cost"])),
    ]
    rows = (
        [
            str(i),
            *(wording.number(entry["retrial_rate"] ** power, 4) for power in (1, -1)),
            *(_cell(entry, m.key) for m in shown),
            wording.number(guess, 4),
        ]
        for i, entry, guess in zip(numbers, found, estimate, strict=True)
    )
    bound = np.nanmax([entry.get("error_bound", 0) for entry in found])
    remark = (
        "The ± values are 95% confidence intervals from simulation."
        if simulated
        else f"One orbit is cut off. The exact values are at most {wording.percent(max(bound, 1e-12), 1)} higher."
    )
    warning = (
        tag(
            "span", "This run is too short for its load. Simulate more customers.", class_="warning"
        )
        if found[0].get("too_short")
        else None
    )
    keys = [key for key in found[0] if key != "method"]
    data = Data(
        ["class", *keys, "formula_cost"],
        [
            [i, *(entry[key] for key in keys), guess]
            for i, entry, guess in zip(numbers, found, estimate, strict=True)
        ],
    )
    return Content(figure, [table("Each class", head, rows), note(remark)], warning, data)


def _cell(entry: Answer, key: str) -> str:
    if not entry["stable"]:
        return "unstable"
    half_width = entry.get(f"{key}_half_width")
    return wording.number(entry[key], 4) + (
        "" if half_width is None else f" ± {wording.number(half_width, 2)}"
    )


COST = View("cost", "Cost", _cost, _class_option)
OPTIMAL_RATE = View("rate", "Best rate", _optimal_rate)
CLASSES = View(
    "classes",
    "Classes",
    _classes,
    lambda page, values: (
        [simulation.CUSTOMERS, simulation.SEED] if len(values["arrival_rates"]) > 2 else []
    ),
    applies=lambda values: len(values["arrival_rates"]) > 1,
)
