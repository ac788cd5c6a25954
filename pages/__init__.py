"""One module for each page: its controls, its sentence and its views."""

from pages.repair import Repair
from pages.retrial import Retrial
from pages.retry_rate.page import RetryRate
from pages.routing.page import Routing
from pages.service_rate.page import ServiceRate
from queuescope.page import Page

PAGES: dict[str, Page] = {
    page.slug: page for page in (Retrial(), Repair(), Routing(), ServiceRate(), RetryRate())
}
