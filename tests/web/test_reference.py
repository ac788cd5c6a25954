"""Answers from brute-force solves, closed forms and published examples. Each case names its source."""

import json
from functools import reduce
from pathlib import Path

import pytest

from pages.verification import results as verification

FOLDER = Path(__file__).parent.parent / "data" / "reference"
CASES = [case for path in sorted(FOLDER.glob("*.json")) for case in json.loads(path.read_text())]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["note"][:50])
def test_reference_case(client, case):
    answer = client.get(case["path"]).json
    for key, expected in case["expect"].items():
        found = reduce(
            lambda node, part: node[int(part) if part.isdigit() else part], key.split("."), answer
        )
        if expected is None or isinstance(expected, bool) or key.endswith("thresholds"):
            assert found == expected, key
        elif "tolerance" in case:
            assert found == pytest.approx(expected, abs=case["tolerance"], rel=0), key
        else:
            assert found == pytest.approx(expected, rel=1e-6, abs=1e-9), key


@pytest.mark.parametrize("slug", verification.PRINTED["papers"])
def test_a_printed_number_has_a_reason_exactly_when_it_differs(client, slug):
    for settings in verification.PRINTED["papers"][slug].values():
        for check in verification.checks(slug, settings):
            assert check.agrees == (check.reason is None), check
            assert check.agrees or check.reason in verification.PRINTED["reasons"]
