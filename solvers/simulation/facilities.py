"""Each of the five systems, described to the simulator."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.pool import Run
from solvers.pool.layout import WAIT
from solvers.routing import Network, Pattern
from solvers.simulation.events import Facility

_ONE_SERVER = Facility(
    arrival_rate=1.0,
    sources=math.inf,
    capacity=math.inf,
    shares=np.ones(1),
    pattern=np.zeros(0, np.int64),
    servers=np.array([[0, 1]]),
    retrial_rates=np.full(1, math.inf),
    each_retries=False,
    speeds=np.ones(1),
    schedule=np.zeros((0, 2)),
    random_server=False,
    holds=np.zeros((1, 1, 0, 1), bool),
    code_step=np.zeros(1, np.int64),
)


def pool(run: Run) -> Facility:
    """A single point of a non-preemptive policy."""
    holds, code_step = _holds(run)
    return _ONE_SERVER._replace(
        arrival_rate=float(run.pool.arrival_rate[0]),
        sources=float(run.pool.sources),
        capacity=float(run.pool.capacity),
        servers=np.array([[0, run.pool.servers]]),
        retrial_rates=run.pool.retrial_rate[:1].copy(),
        speeds=run.pool.service_rates[0].copy(),
        random_server=run.layout.shape.rule == "random",
        holds=holds[None].copy(),
        code_step=code_step,
    )


def routing(
    network: Network, share: float, pattern: Pattern | None, queues: Sequence[Run | None]
) -> Facility:
    tables = [_holds(run)[0] if run else np.zeros((1, 0, 4), bool) for run in queues]
    period = len(pattern) if pattern else 1
    holds = np.zeros((2, period, max(table.shape[1] for table in tables), 4), bool)
    for line, table in enumerate(tables):
        holds[line, :, : table.shape[1], : table.shape[2]] = table[np.arange(period) % len(table)]
    return _ONE_SERVER._replace(
        arrival_rate=float(network.arrival_rate[0]),
        shares=np.array([share, 1 - share]),
        pattern=1 - np.array(pattern or (), np.int64),
        servers=np.array([[0, 2], [2, 4]]),
        retrial_rates=np.full(2, math.inf),
        speeds=network.service_rates[0].flatten(),
        holds=holds,
        code_step=np.concatenate(
            [_holds(run)[1] if run else np.zeros(2, np.int64) for run in queues]
        ),
    )


def changing_speed(
    arrival_rate: float, retrial_rate: float, service_rates: Floats, profits: Floats
) -> Facility:
    return _ONE_SERVER._replace(
        arrival_rate=float(arrival_rate),
        capacity=float(len(service_rates) - 1),
        retrial_rates=np.full(1, float(retrial_rate)),
        each_retries=True,
        schedule=np.column_stack([service_rates, profits]),
    )


def retrying_classes(
    arrival_rates: Floats, retrial_rates: Floats, service_rate: float, outside_rate: float
) -> Facility:
    total = float(arrival_rates.sum() + outside_rate)
    return _ONE_SERVER._replace(
        arrival_rate=total,
        shares=arrival_rates / total,
        servers=np.tile([0, 1], (len(arrival_rates), 1)),
        retrial_rates=np.array(retrial_rates, float),
        speeds=np.full(1, float(service_rate)),
    )


def _holds(run: Run) -> tuple[Bools, Ints]:
    """The policy as a table [position, number waiting − 1, code], and each server's part of the code."""
    plan, sizes = run.layout, np.array(run.layout.shape.sizes, np.int64)
    step = np.append(1, np.cumprod(sizes[:-1] + 1))
    held = plan.held[run.solution.policy[0] == WAIT]
    waiting, period = plan.chain.level[held], len(plan.shape.pattern)
    table = np.zeros((period, waiting.max(initial=0), (sizes + 1).prod()), bool)
    code = plan.configurations.busy[plan.configuration[held]] @ step
    table[plan.chain.phase[held] % period, waiting - 1, code] = True
    return table, np.repeat(step, sizes)
