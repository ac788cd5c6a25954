"""A pool of unequal servers: Poisson or finite source, with an orbit or an ordinary queue.

Efrosinin and Sztrik (2011) study the Poisson source with an orbit, and Efrosinin, Stepanova and
Sztrik (2021) the finite source with an ordinary queue. `docs/models.md` has the definitions.
"""

from solvers.pool.measures import Run
from solvers.pool.policies import applicable, check, run, runs, stability_limit, stable, tabulate
from solvers.pool.system import Pool

__all__ = [
    "Pool",
    "Run",
    "applicable",
    "check",
    "run",
    "runs",
    "stability_limit",
    "stable",
    "tabulate",
]
