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

from pages import PAGES
from queuescope.text.markup import address
from queuescope.web import api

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
    """Every printed number of one table."""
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


def _look_up(answer: Any, key: str) -> float | None:
    for part in key.split("."):
        if answer is not None:
            answer = answer[int(part) if part.isdigit() else part]
    return None if answer is None or math.isnan(answer) else float(answer)
