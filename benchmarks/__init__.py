"""Speed, as ratios within one run. `docs/performance.md` has the method and the figures."""

import queuescope  # noqa: F401  (sets the number of BLAS threads, so it comes before NumPy)
