"""Compile the kernels, or load them from disk, before the first user needs them."""

from solvers import pool
from solvers.pool import busy_period, waiting
from solvers.simulation import experiment, facilities
from solvers.simulation.service_times import ServiceTimes


def warm_up() -> None:
    run = pool.run(pool.Pool.of(1, [2, 0.5], 8), "otp")
    waiting.delays(run)
    busy_period.peak_cdfs(run)
    experiment.replicate(facilities.pool(run), ServiceTimes(), 1000, 0, 0)


if __name__ == "__main__":
    warm_up()
