"""One chart for several values of a parameter, and the smaller additions to the papers' answers."""

import numpy as np
import pytest

from harness.plain import models
from tests.web.callbacks import settled

M_M_1 = {
    "tab": "curves",
    "retrial_rate": "inf",
    "service_rates": "2",
    "policies": "otp",
    "x_to": "0.9",
}


@pytest.mark.parametrize(
    ("typed", "rates"),
    [("1|2|4", [1, 2, 4]), ("", [1, 2, 4]), ("30 s | 240/h", [2, 4])],
)
def test_each_case_is_the_curve_of_its_own_setting(client, typed, rates):
    reply = settled(client, "retrial", M_M_1 | {"cases_of": "service_rates", "cases": typed})
    for trace, rate in zip(reply["figure"]["data"], rates, strict=True):
        x = np.array(trace["x"])
        assert trace["y"] == pytest.approx(x / (rate - x))


def test_single_numbers_need_no_bars(client):
    reply = settled(
        client,
        "routing",
        {"tab": "curves", "policies": "block", "cases_of": "period", "cases": "3, 6"},
    )
    assert [trace["name"] for trace in reply["figure"]["data"]] == ["ℓ = 3", "ℓ = 6"]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"cases_of": "service_rates", "cases": "1|<b>"}, "At “&lt;b&gt;”"),
        (
            {"cases_of": "service_rates", "cases": "1|2|3|4|5|6|7"},
            "That is 7 cases, and the limit is 6.",
        ),
        ({"cases_of": "arrival_rate"}, "That is along the axis already."),
        ({"cases_of": "service_rates", "cases": "2x1; 3x1"}, "Put a bar between two cases"),
        ({"cases_of": "within"}, "This parameter is blank"),
        (
            {
                "service_rates": "2,1",
                "cases_of": "service_rates",
                "cases": "2|2,1",
                "measure": "utilisation.2",
            },
            "With μ = 2 there is no utilisation of server 2.",
        ),
    ],
)
def test_a_bad_case_is_named_at_its_control(client, more, message):
    reply = settled(client, "retrial", M_M_1 | more)
    assert message in reply["regions"]["options"]
    assert reply["figure"] is None


def test_preemption_at_your_thresholds_is_solved_only_when_named(client):
    link = "/api/repair?thresholds=1,2,3,6,12"
    assert "custom_preemptive" not in client.get(link).json["policies"]
    assert "custom_preemptive" not in client.get(f"{link}&policies=all").json["policies"]
    found = client.get(f"{link}&policies=custom_preemptive").json["policies"]["custom_preemptive"]
    chain = models.preemptive(0.5, (20, 8, 4, 2, 1), (1, 2, 3, 6, 12), 60)
    assert found["mean_in_system"] == pytest.approx(chain.mean(float))
    served = chain.mean(lambda present: 60 - present) / (60 * chain.shares[0])
    assert found["total_served_per_busy_period"] == pytest.approx(served)
    refusal = client.get("/api/repair?policies=custom_preemptive").json["error"]
    assert "needs your thresholds" in refusal["message"]


@pytest.mark.parametrize("arrival_rate", [1.3, 2.3])
def test_the_load_factor_is_equation_25_and_is_1_at_the_stability_limit(client, arrival_rate):
    def equation_25(rate):
        return rate * (rate + 8.5) ** 2 / (2.5 * 8.5 * (rate + 8.5) + 2 * 8.5 * 2.2 * 0.3)

    found = client.get(f"/api/retrial?arrival_rate={arrival_rate}").json["policies"]["rss"]
    assert found["load_factor"] == pytest.approx(equation_25(arrival_rate))
    assert found["stable"] == (found["load_factor"] < 1)
    assert equation_25(found["stability_limit"]) == pytest.approx(1)


def test_a_pool_that_always_settles_has_no_load_factor(client):
    found = client.get("/api/retrial?capacity=5").json["policies"]["otp"]
    assert (found["load_factor"], found["stability_limit"]) == (None, None)


def test_routing_percentiles_of_two_m_m_1_queues(client):
    found = client.get(
        "/api/routing?arrival_rate=10&queue1_rates=6&queue2_rates=6&share=0.5&include=percentiles"
    ).json
    assert found["policies"]["custom_bernoulli"]["sojourn_p99"] == pytest.approx(
        np.log(100) / (6 - 5)
    )
    assert found["policies"]["custom_bernoulli"]["thresholds"] == [[1], [1]]


def test_a_pattern_may_be_typed_as_the_sentence_gives_it(client):
    assert client.get("/api/routing?pattern=1, 2, 1").json["parameters"]["pattern"] == "101"
    assert client.get("/api/routing?pattern=120").status_code == 400
