"""The papers' printed numbers, recomputed.

`printed.json` holds each paper's tables. A row is a setting, a dotted key into the JSON answer, the
number as printed, and the name of a reason if it is known to differ.
"""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from dash import html
from markupsafe import Markup

from pages import PAGES
from queuescope import api, shell, wording
from queuescope.cache import cached
from queuescope.markup import address, join, table, tag

PRINTED = json.loads(Path(__file__).with_name("printed.json").read_text(encoding="utf-8"))


class Check(NamedTuple):
    setting: str
    link: str
    quantity: str
    printed: str
    ours: float | None
    reason: str | None

    @property
    def decimals(self) -> int:
        return len(self.printed.partition(".")[2])

    @property
    def agrees(self) -> bool:
        """Within a unit of the last printed decimal, since some tables round and others cut off."""
        if self.ours is None:
            return False
        return abs(self.ours - float(self.printed)) <= (
            1.000001 * 10.0**-self.decimals if self.decimals else 1e-9
        )


def checks(slug: str, settings: list[dict[str, Any]]) -> Iterator[Check]:
    for setting in settings:
        query = dict(parse_qsl(setting["query"]))
        answer = api.answer(PAGES[slug], query)
        link = address(
            slug,
            {name: text for name, text in query.items() if name not in ("include", "policies")},
        )
        for key, quantity, printed, *reason in setting["rows"]:
            yield Check(
                setting["name"], link, quantity, printed, _look_up(answer, key), *reason or [None]
            )


def layout(**_: object) -> html.Main:
    return shell.document(cached(_content))


def _look_up(answer: Any, key: str) -> float | None:
    for part in key.split("."):
        answer = None if answer is None else answer[int(part) if part.isdigit() else part]
    return None if answer is None or math.isnan(answer) else float(answer)


def _content() -> Markup:
    sections, total, agreeing = [], 0, 0
    for slug, tables in PRINTED["papers"].items():
        sections.append(
            join(tag("h2", PAGES[slug].title), tag("p", PAGES[slug].citation, class_="note"))
        )
        for name, settings in tables.items():
            found = list(checks(slug, settings))
            total, agreeing = total + len(found), agreeing + sum(check.agrees for check in found)
            sections.append(_section(f"{PAGES[slug].title}: {name}", name, found))
    lead = (
        f"Here are {total} numbers from the five papers, each recomputed by this server. Of them, {agreeing} agree to the "
        f"last printed digit, give or take one. The other {total - agreeing} come with the likely reason."
    )
    return join(tag("h1", "The papers, recomputed"), tag("p", lead, class_="lead"), sections)


def _section(caption: str, name: str, found: list[Check]) -> Markup:
    reasons = list(dict.fromkeys(check.reason for check in found if not check.agrees))
    rows = (
        [
            tag("a", check.setting, href=check.link),
            check.quantity,
            check.printed,
            "unstable"
            if check.ours is None
            else f"{check.ours:.{check.decimals + 2 * bool(check.decimals)}f}",
            "agrees"
            if check.agrees
            else tag("span", f"differs: note {reasons.index(check.reason) + 1}", class_="warning"),
        ]
        for check in found
    )
    score = f"{sum(check.agrees for check in found)} of {wording.count(len(found), 'number')} agree"
    notes = (
        tag(
            "ol",
            (
                tag("li", PRINTED["reasons"].get(reason, "We know of no reason."))
                for reason in reasons
            ),
        )
        if reasons
        else None
    )
    numbers = table(caption, ["Setting", "Quantity", "Printed", "Ours", "Result"], rows)
    return tag(
        "section",
        tag("h3", name),
        notes,
        tag("details", tag("summary", score), numbers, open=len(found) <= 8),
        class_="recomputed",
    )
