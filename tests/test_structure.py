"""Imports go one way, and the package installs for editing."""

import subprocess
import sys
import zipfile
from pathlib import Path

from harness.processes import ROOT, installed


def test_imports_keep_to_the_contracts_in_pyproject():
    command = [installed("lint-imports"), "--no-cache"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_an_editable_install_points_at_the_checkout(tmp_path):
    """The hook that `pip install -e .` calls."""
    build = f"import hatchling.build as hooks; hooks.build_editable({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", build], cwd=ROOT, check=True)
    wheel = zipfile.ZipFile(next(tmp_path.glob("*.whl")))
    [link] = [name for name in wheel.namelist() if name.endswith(".pth")]
    assert Path(wheel.read(link).decode().strip()) == ROOT.resolve()
