"""The home page: the five questions, each with a picture of its system."""

from dash import html

from pages import PAGES
from queuescope import regions, shell
from queuescope.markup import join, tag


def layout(**_: object) -> html.Main:
    cards = (
        tag(
            "article",
            tag("img", src=f"assets/pictures/{page.slug}.svg", alt="", width=260, height=96),
            tag("h2", tag("a", page.question, href=page.slug)),
            tag("p", page.summary),
            tag(
                "a",
                f"Take the lesson in {len(page.lesson)} steps",
                href=regions.lesson_address(page, 1),
                aria_label=f"Take the lesson in {len(page.lesson)} steps: {page.title}",
            ),
        )
        for page in PAGES.values()
    )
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
    return shell.document(
        join(
            tag("h1", "Queues, solved while you drag a slider"),
            tag(
                "p",
                "Type in your own rates and get the best policy, what it saves, and why. The answers come from solving the system exactly, and anything estimated or simulated says so.",
                class_="lead",
            ),
            tag("div", cards, trust, class_="cards"),
        )
    )


def not_found(**_: object) -> html.Main:
    return shell.document(
        join(
            tag("h1", "There is no such page"),
            tag("p", "Choose one from the menu above.", class_="lead"),
        )
    )
