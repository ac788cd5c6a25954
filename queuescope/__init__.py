"""What the pages share. `docs/architecture.md` says what each folder does."""

import os
import sys
from pathlib import Path

# Requests already run in parallel, so BLAS threads only fight each other. Read as NumPy loads.
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")

# A wheel keeps `app`, `pages` and `solvers` in here, so that it adds no such common names to
# site-packages. In a checkout they stand beside this package.
_bundled = Path(__file__).parent / "bundled"
if _bundled.is_dir():
    sys.path.insert(0, str(_bundled))

__version__ = "0.1.0"
