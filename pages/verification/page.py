"""Each paper's tables, beside ours."""

from functools import partial

from markupsafe import Markup

from pages import PAGES
from pages.verification.results import PRINTED, Check, checks
from queuescope.compute.cache import cached
from queuescope.text import wording
from queuescope.text.markup import Node, join, table, tag, warning
from queuescope.web.shell import Document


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
    rows = (_row(check, reasons) for check in found)
    score = f"{sum(check.agrees for check in found)} of {wording.count(len(found), 'number')} agree"
    notes = [
        tag("li", PRINTED["reasons"].get(reason, "We know of no reason.")) for reason in reasons
    ]
    numbers = table(caption, ["Setting", "Quantity", "Printed", "Ours", "Result"], rows)
    return tag(
        "section",
        tag("h3", name),
        tag("ol", notes) if notes else None,
        tag("details", tag("summary", score), numbers, open=len(found) <= 8),
        class_="recomputed",
    )


def _row(check: Check, reasons: list[str | None]) -> list[Node]:
    decimals = check.decimals + 2 if check.decimals else 0
    return [
        tag("a", check.setting, href=check.link),
        check.quantity,
        check.printed,
        "unstable" if check.ours is None else f"{check.ours:.{decimals}f}",
        "agrees" if check.agrees else warning(f"differs: note {reasons.index(check.reason) + 1}"),
    ]


VERIFICATION = Document("verification", "verification", partial(cached, _content), "Verification")
