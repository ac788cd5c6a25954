"""A pool, described to the simulator."""

import numpy as np

from solvers.arrays import Bools, Ints
from solvers.pool.chains import WAIT
from solvers.pool.solved import Run
from solvers.simulation.facility import ONE_SERVER, Facility


def facility(run: Run) -> Facility:
    """A single point of a policy that does not move work."""
    return ONE_SERVER._replace(
        arrival_rate=float(run.pool.arrival_rate[0]),
        sources=float(run.pool.sources),
        capacity=float(run.pool.capacity),
        servers=np.array([[0, run.pool.servers]]),
        retrial_rates=run.pool.retrial_rate[:1].copy(),
        speeds=run.pool.service_rates[0].copy(),
        random_server=run.layout.shape.rule == "random",
        holds=holds(run)[None].copy(),
        code_step=code_steps(run),
    )


def holds(run: Run) -> Bools:
    """The policy as a table [position, number waiting − 1, code]."""
    plan, shape = run.layout, run.layout.shape
    held = plan.held[run.solution.policy[0] == WAIT]
    waiting, period = plan.chain.level[held], len(shape.pattern)
    codes = np.prod(np.add(shape.sizes, 1))
    table = np.zeros((period, waiting.max(initial=0), codes), bool)
    code = plan.configurations.busy[plan.configuration[held]] @ _class_steps(shape.sizes)
    table[plan.chain.phase[held] % period, waiting - 1, code] = True
    return table


def code_steps(run: Run) -> Ints:
    """What each server adds to the code while it is busy."""
    sizes = run.layout.shape.sizes
    return np.repeat(_class_steps(sizes), sizes)


def _class_steps(sizes: tuple[int, ...]) -> Ints:
    """The code is the numbers busy of each speed, as the digits of one number."""
    return np.append(1, np.cumprod(np.array(sizes[:-1], np.int64) + 1))
