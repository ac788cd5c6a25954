"""The jobs that must be easy, each from the home page."""

import re

import pytest
from playwright.sync_api import expect


def set_row(user, row, count, value):
    user.page.get_by_label(re.compile(f"^μ .*row {row}, how many")).fill(str(count))
    box = user.page.get_by_label(re.compile(f"^μ .*row {row}, exact value"))
    box.fill(value)
    box.blur()
    return user.settle()


def test_hosts(visit):
    user = visit("").press("When is a slow server worth using?", "link")
    user.page.get_by_label("ordinary queue").check()
    user.settle().type("arrival_rate", "120 requests/s")
    set_row(set_row(user, 1, 8, "60 ms"), 2, 4, "240 ms")
    expect(user.sentence).to_contain_text("Bring in servers 9–12 once 5 customers are waiting")

    verdict = user.press("Crew", "tab").page.locator(".verdict")
    expect(verdict).to_contain_text("Dropping all at 240 ms improves the 99th percentile")
    expect(verdict).to_contain_text("It worsens the mean, from 85 ms")

    user.press("Surge", "tab").press("Try an outage").type("surge_length", "30 s")
    expect(verdict).to_contain_text("After an outage of 30 s, recovery takes")
    expect(verdict).to_contain_text("peaks at 3,610")  # the usual 10, and 30 s × 120/s
    # A fluid would drain 3,600 at 150 − 120 a second, in 2 min. Chance adds to that.
    assert 2 < float(re.search(r"takes ([\d.]+) min", verdict.inner_text())[1]) < 2.6


def test_hosts_get_their_weights(visit):
    user = visit("").press("How should I split traffic when I cannot see the queues?", "link")
    for queue, hosts in ((1, "8x60ms"), (2, "4x240ms")):
        user.press(f"Remove μ queue {queue}, services, row 2").type(f"queue{queue}_rates", hosts)
    user.type("arrival_rate", "120 requests/s")
    expect(user.sentence).to_contain_text("Period 11 beats the coin")
    user.press("Use period 11")
    expect(user.sentence).to_contain_text("Send 10 of every 11 to queue 1, spread evenly.")
    verdict = user.press("Percentiles", "tab").page.locator(".verdict")
    expect(verdict).to_contain_text("99% have a time in system of at most")
    user.press("With sight", "tab")
    expect(verdict).to_contain_text("one shared queue saves")


def test_support_line(visit):
    """The steady numbers are those of the reference case "Erlang A", and the day's of "a morning peak"."""
    user = visit("").press("How many servers do I need, hour by hour?", "link")
    user.type("arrival_rate", "200 calls an hour").type("service_time", "5 min").type(
        "patience", "2m"
    )
    expect(user.sentence).to_have_text(
        "You need 19 agents. 83% of calls are answered within 20 s, and 6% hang up."
    )
    verdict = user.press("A day", "tab").page.locator(".verdict")
    expect(verdict).to_contain_text(re.compile(r"You need \d+ to \d+ agents, with the most at 12:"))

    user.type("service_time", "6 min").type("patience", "3 min").type("within", "30 s")
    user.type("start", "11am").type("volumes", "Calls\n60\n120\n240\n150\n60\n")
    expect(user.sentence).to_contain_text("You need 13 to 46 agents, with the most at 12:00.")
    expect(user.sentence).to_contain_text(
        "fail in 2 of 5 intervals (12:30–13:30), where it falls to 64%"
    )
    user.page.get_by_text("Share", exact=True).click()
    with user.page.expect_download() as download:
        user.page.get_by_role("link", name="Download the data").click()
    assert "1,12:00,12:30,240,46,46,0.81164" in download.value.path().read_text("utf-8-sig")

    user.type("plan", "13\n24\n40\n40\n18")
    expect(user.sentence).to_contain_text("Your plan fails in 1 of 5 intervals (12:00–12:30)")
    user.type("volumes", "60\n-5\n240")
    expect(user.page.locator("#error-volumes")).to_contain_text("Interval 2:")
    assert user.value("volumes") == "60\n-5\n240"


def test_a_support_line_is_carried_over_to_unequal_servers(visit):
    user = visit("staffing?service_time=300&unit=s").press(
        "My servers are not equally fast", "link"
    )
    expect(user.sentence).to_contain_text("With 19 equal servers")
    expect(user.sentence).to_contain_text("83.2% start within 20 s. 6% give up")


def test_trucks(visit, client):
    user = visit("").press("Which repairer should take the next broken machine?", "link")
    user.type("arrival_rate", "every 200 h").type("sources", "40")
    user.type("service_rates", "2x6 h, 15 h").page.get_by_text("Costs", exact=True).click()
    assert user.type("holding_cost", "$150/h").value("unit") == "h"
    for row, wage in enumerate(["$70/h", "$30/h"]):
        box = user.control("server_costs").locator("[type=text]").nth(row)
        box.fill(wage)
        box.blur()
        user.settle()
    verdict = user.press("Whom should we employ?").page.locator(".verdict")
    expect(verdict).to_contain_text("Employ 2 who take 6 h.")

    # Two equal mechanics are a birth-and-death chain.
    weights = [1.0]
    for down in range(40):
        weights.append(weights[-1] * (40 - down) / 200 * 6 / min(down + 1, 2))
    cost = 140 + 150 * sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
    assert float(re.search(r"costs (\d+) per h", verdict.inner_text())[1]) == pytest.approx(
        cost, abs=0.5
    )
    expect(user.press("Use this crew").page.locator(".verdict")).to_contain_text("Keep the crew")
    assert (user.query("service_rates"), user.query("server_costs")) == ("2x6 h", "$70/h")


def test_a_large_fleet_does_not_freeze_the_page(visit):
    user = visit("retrial?retrial_rate=inf&arrival_rate=1&policies=otp,ffs")
    user.page.locator("#field-service_rates").fill("40x1, 30x0.6, 20x0.3")
    user.page.keyboard.press("Enter")
    expect(user.page.locator("#progress")).to_contain_text("Solving a large system")
    user.page.locator("#field-arrival_rate").fill("52")
    expect(user.control("arrival_rate")).to_contain_text("52 per min")
    expect(user.page.locator(".figures")).to_contain_text("62.6")
    expect(user.sentence).to_contain_text("Solved by iteration")
    assert user.settle().traces()[0]["x"][1] == pytest.approx(64.12172629)  # by sparse LU


def test_the_options_are_folded_away_until_they_are_used(visit):
    user = visit("retrial")
    expect(user.page.locator("#field-retry_by")).to_be_hidden()
    expect(user.press("Let each retry").page.locator("#field-retry_by")).to_be_visible()
    expect(visit("repair?holding_cost=3").page.locator("#field-loss_cost")).to_be_visible()
