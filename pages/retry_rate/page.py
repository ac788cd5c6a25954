"""The page, put together from its parts."""

from pages.retry_rate import guide, results, sentence
from pages.retry_rate.inputs import RetryInputs
from pages.retry_rate.sketch import sketch
from pages.retry_rate.subjects import SUBJECTS
from pages.retry_rate.sweeps import SWEEPS
from pages.retry_rate.tabs.best_rate import BEST_RATE
from pages.retry_rate.tabs.classes import CLASSES
from pages.retry_rate.tabs.cost import COST
from pages.retry_rate.tabs.game import REPLIES, STABILITY
from queuescope import tabs
from queuescope.model.page import Page

RETRY_RATE = Page(
    slug="retry-rate",
    title="Retry rate",
    question="How fast should clients retry?",
    summary="Retry too fast and you hammer a busy server; too slowly and requests pile up. Find the pause in between.",
    citation="K. Avrachenkov, E. Morozov and R. Nekrasova, “Optimal and equilibrium retrial rates in single-server multi-orbit retrial systems”.",
    method=guide.METHOD,
    inputs=RetryInputs,
    headline=sentence.headline,
    answer=results.answer,
    tabs=(
        COST,
        BEST_RATE,
        CLASSES,
        STABILITY,
        REPLIES,
        tabs.curves_tab(SWEEPS),
        *tabs.closing_tabs(SWEEPS, SUBJECTS),
    ),
    extras=[results.WITH_EQUILIBRIUM],
    sweeps=SWEEPS,
    subjects=SUBJECTS,
    sketch=sketch,
    scenarios=guide.SCENARIOS,
    presets=guide.PRESETS,
    tables="verification#retry-rate",
    lesson=guide.LESSON,
)
