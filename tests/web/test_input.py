"""What people type, and what they are told."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from queuescope.inputs import parsing
from queuescope.inputs.numbers import Numbers
from tests.web.callbacks import turn


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (text, 1.3)
            for text in (
                " 1.3 ",
                "13E-1",
                "13/10",
                "13 / 10",
                "1,3",
                "+1.3",
                "１.３",
                "0,13e1",
                "1,3000",
            )
        ),
        *((text, math.inf) for text in ("inf", "INF", "∞", "Unlimited")),
        ("0,300", 0.3),
        ("10 000", 1e4),
        ("1e 3", 1e3),  # 1e+3 in an address
        ("−2", -2),
    ],
)
def test_a_number(text, expected):
    assert parsing.number(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (text, [2.2, 0.3])
            for text in (
                "2.2,0.3",
                "2.2, 0.3,",
                "2.2;0.3",
                "2,2; 0,3",
                "2.2 0.3",
                "11/5 , 3/10",
                "2,2\t0,3",
            )
        ),
        *((text, [2.5] * 4) for text in ("4x2.5", "4 X 2.5", "4×2,5;", "2x2.5,2*2.5")),
        ('\ufeffTime (s)\r\n\r\n1,5\r\n1,300\r\n\r\n"2"\r\n', [1.5, 1.3, 2]),
    ],
)
def test_a_list(text, expected):
    assert parsing.numbers(text, 10) == expected


@given(
    st.lists(
        st.sampled_from([1e-9, 0.1 + 0.2, 2.0, 1234567.0]) | st.floats(1e-9, 1e9),
        min_size=1,
        max_size=12,
    )
)
def test_a_list_survives_being_written_into_an_address(items):
    parameter = Numbers(name="rates", words="", most=12)
    assert parameter.parse(parameter.text(items)) == tuple(items)


@pytest.mark.parametrize(
    ("path", "parameter", "message"),
    [
        (
            "retrial?arrival_rate=1,300",
            "arrival_rate",
            "Is “1,300” 1300 or 1.3? Type one of those.",
        ),
        (
            "retrial?arrival_rate=fast",
            "arrival_rate",
            "“fast” is not a number. Try 1.3, 13/10 or 2e-3.",
        ),
        (
            "retrial?arrival_rate=nan",
            "arrival_rate",
            "“nan” is not a number. Try 1.3, 13/10 or 2e-3.",
        ),
        ("retrial?arrival_rate=", "arrival_rate", "Enter a number."),
        ("retrial?arrival_rate=1/0", "arrival_rate", "“1/0” divides by zero."),
        ("retrial?arrival_rate=inf", "arrival_rate", "It cannot be unlimited."),
        (
            "retrial?arrival_rate=10²",
            "arrival_rate",
            "Write “²” with plain digits, as in 1e2 or 1/2.",
        ),
        (
            "retrial?arrival_rate=0",
            "arrival_rate",
            "It must be from 1e-9 to 1e9; 0 is past that limit.",
        ),
        ("retrial?retrial_rate=1e999", "retrial_rate", "“1e999” is too large."),
        ("retrial?arrival_rate=1&arrival_rate=2", "arrival_rate", "It is given more than once."),
        ("retrial?capacity=2.5", "capacity", "It must be a whole number, not 2.5."),
        (
            "retrial?service_rates=2,,1",
            "service_rates",
            "A value is missing between two separators.",
        ),
        (
            "retrial?service_rates=2,5 1,5",
            "service_rates",
            "With decimal commas, put semicolons between the values: 2,5; 1,5.",
        ),
        (
            "retrial?service_rates=999999999x1",
            "service_rates",
            "That is 999,999,999 values, and the limit is 1,000.",
        ),
        ("retrial?thresholds=1", "thresholds", "Give one for each of the 2 servers, not 1."),
        (
            "retrial?thresholds=2,3",
            "thresholds",
            "They must start at 1 and never go down, as in 1,3,3.",
        ),
        (
            "retrial?policies=ps2",
            "policies",
            "The policy ps2 needs limited sources and an unlimited ordinary queue.",
        ),
        (
            "retrial?include=everything",
            "include",
            "“everything” is not one of: busy_period, percentiles, simulation.",
        ),
        (
            "routing?pattern=102",
            "pattern",
            "“102” is not a pattern of ones and zeros, like 110110.",
        ),
        ("service-rate?profits=1,2", "profits", "Give 3 values, one for each tier, not 2."),
        (
            "service-rate?strategy=schedule&profits=1%0A2%0An/a",
            "profits",
            "Line 3 is not a number: “n/a”.",
        ),
        (
            "service-rate?strategy=schedule&profits=1%092%0A3%094",
            "profits",
            "Line 1 has several values: “1\t2”. Paste one column.",
        ),
        ("service-rate?profits=α%0A%23DIV/0!%0A2", "profits", "Line 2 is not a number: “#div/0!”."),
        ("service-rate?profits=α%0Aabout 1%0A2", "profits", "Line 2 is not a number: “about 1”."),
        ("retry-rate?include=equilibrium", "include", "The equilibrium is for two classes, not 1."),
    ],
)
def test_bad_input_is_refused_by_name(client, path, parameter, message):
    response = client.get(f"/api/{path}")
    assert response.status_code == 400
    assert response.json == {
        "error": {"parameter": parameter, "message": f"{parameter}: {message}"}
    }


def test_an_unknown_parameter_is_refused_but_a_pages_own_address_is_not(client):
    assert client.get("/api/retrial?arival_rate=1").json["error"]["parameter"] == "arival_rate"
    assert client.get("/api/retrial?tab=curves&unit=h&x=retrial_rate").status_code == 200


def test_parameters_come_back_as_understood(client):
    answer = client.get(
        "/api/retrial?arrival_rate=13/10&service_rates=0,3;2,2&capacity=∞&policies=OTP&thresholds=1,4"
    ).json
    assert answer["parameters"]["service_rates"] == [2.2, 0.3]
    assert answer["parameters"]["capacity"] == "inf"
    assert {key: result["thresholds"] for key, result in answer["policies"].items()} == {
        "otp": [1, 3],
        "custom": [1, 4],
    }


def test_a_bad_value_keeps_its_text_and_the_last_good_result(client):
    reply = turn(client, "retrial", {"arrival_rate": "<b>x"}, good={"arrival_rate": "0.1"})
    assert reply["stale"]
    assert reply["query"]["arrival_rate"] == "<b>x"
    assert "5 customers" in reply["regions"]["answer"]
    assert "λ: “&lt;b&gt;x” is not a number" in reply["regions"]["panel"]
    assert "<b>" not in "".join(reply["regions"].values())


def test_options_and_lists_follow_a_change_in_the_number_of_servers(client):
    query = {
        "service_rates": "2.2,0.3",
        "thresholds": "1,2,5",
        "tab": "curves",
        "x": "service_rates.3",
        "x_to": "1",
    }
    reply = turn(client, "retrial", query, changed=["service_rates"])
    assert not reply["stale"]
    assert reply["query"]["thresholds"] == "1,2"
    assert not {"x", "x_to"} & set(reply["query"])
