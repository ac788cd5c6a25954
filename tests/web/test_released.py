"""A saved link must mean the same in every release, so names and defaults never change."""

import json
from pathlib import Path

import pytest

from pages import PAGES
from queuescope.state import known_names, resolve

RELEASED = json.loads((Path(__file__).parent.parent / "data" / "released.json").read_text("utf-8"))


@pytest.mark.parametrize("link", RELEASED, ids=lambda link: f"{link['page']} {link['query']}")
def test_a_released_link_opens_as_it_did(link):
    page = PAGES[link["page"]]
    state = resolve(page, link["query"])
    assert not state.errors
    assert state.view.key == link["tab"]
    assert page.write(state.values).items() >= link["means"].items()
    assert {f.name: f.text(state.options[f.name]) for f in state.fields}.items() >= link[
        "options"
    ].items()
    assert known_names(page) >= {*link["means"], *link["options"]}
