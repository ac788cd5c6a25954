"""The examples in the docs run, and the API page names everything that the API has."""

import re

import pytest

from benchmarks.processes import ROOT
from pages import PAGES

API = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", re.findall(r"^GET (\S+)", API, re.MULTILINE))
def test_an_example_request_is_answered(client, path):
    assert client.get(path).status_code == 200


@pytest.mark.parametrize("slug", PAGES)
def test_every_parameter_and_key_is_documented(client, slug):
    def keys(node):
        if isinstance(node, dict):
            for key, value in node.items():
                yield key
                yield from keys(
                    list(value.values())
                    if key == "policies" and value and isinstance(value, dict)
                    else value
                )
        for item in node if isinstance(node, list) else ():
            yield from keys(item)

    assert {key for key in keys(client.get(f"/api/{slug}").json) if f"`{key}" not in API} == set()


def test_the_example_of_a_new_model_runs():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    scope = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], scope)
    assert not scope["best"].policy.any()
