"""The home page: each model's question, with a picture of its system."""

from typing import Any

from markupsafe import Markup

from pages import PAGES
from pages.data import page as data
from queuescope.model.page import Page
from queuescope.render import regions
from queuescope.text.markup import join, tag
from queuescope.web.shell import Document


def _card(slug: str, question: str, summary: str, link: Markup | None) -> Markup:
    return tag(
        "article",
        tag("img", src=f"assets/pictures/{slug}.svg", alt="", width=260, height=96),
        tag("h2", tag("a", question, href=slug)),
        tag("p", summary),
        link,
    )


def _model_card(page: Page[Any]) -> Markup:
    steps = f"Take the lesson in {len(page.lesson)} steps"
    lesson = None
    if page.lesson:
        first = regions.lesson_address(page, 1)
        lesson = tag("a", steps, href=first, aria_label=f"{steps}: {page.title}")
    return _card(page.slug, page.question, page.summary, lesson)


def _home() -> Markup:
    trust = tag(
        "article",
        tag("h2", tag("a", "Can I trust these numbers?", href="verification")),
        tag(
            "p",
            "Each page implements a published paper. Their printed tables are recomputed here, beside ours, with the reason wherever they differ.",
        ),
        tag("p", "Every page can also simulate its system, as an independent check."),
        class_="plain",
    )
    example = tag("a", "See it with an example log", href=data.EXAMPLE_ADDRESS)
    log = _card(data.DATA.slug, data.QUESTION, data.SUMMARY, example)
    return join(
        tag("h1", "Queues, solved while you drag a slider"),
        tag(
            "p",
            "Type in your own numbers, such as 200/h or 5 min, and get the best policy, what it saves, and why. The answers come from solving the system exactly, and anything estimated or simulated says so.",
            class_="lead",
        ),
        tag("div", map(_model_card, PAGES.values()), log, trust, class_="cards"),
    )


def _not_found() -> Markup:
    return join(
        tag("h1", "There is no such page"),
        tag("p", "Choose one from the menu above.", class_="lead"),
    )


HOME = Document("home", "", _home)
NOT_FOUND = Document("not_found_404", "404", _not_found)  # Dash knows it by this name
