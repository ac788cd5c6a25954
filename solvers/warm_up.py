"""Compile the kernels, or load them from disk, before the first user needs them."""

from solvers import pool
from solvers.pool import busy_period, waiting
from solvers.pool.facility import facility
from solvers.simulation import experiment


def warm_up() -> None:
    """One small system that calls every kernel."""
    run = pool.run(pool.Pool.of(1, [2, 0.5], 8), pool.Policy.OPTIMAL)
    waiting.delays(run)
    busy_period.peaks(run)
    experiment.replicate(facility(run), experiment.Design(customers=1000, seed=0), 0)


if __name__ == "__main__":
    warm_up()
