"""One module for each page: its controls, its sentence and its views."""

from pages.repair import Repair
from pages.retrial import Retrial
from pages.retry_rate import RetryRate
from pages.routing import Routing
from pages.service_rate import ServiceRate
from queuescope.page import Page

PAGES: dict[str, Page] = {
    page.slug: page for page in (Retrial(), Repair(), Routing(), ServiceRate(), RetryRate())
}
