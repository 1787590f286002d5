import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgelit import InputError
from edgelit.base import units
from edgelit.base.units import AMPS, CELSIUS, FRACTION, HERTZ, OHMS, SECONDS, VOLTS

ALL = (SECONDS, VOLTS, AMPS, HERTZ, OHMS, CELSIUS, FRACTION)


@pytest.mark.parametrize(
    ("unit", "value", "spellings"),
    [
        (SECONDS, 0.01, ["10ms", "10 ms", "10MS", "0.01", ".01s", "1e-2 s", "0,010s", "10\xa0ms"]),
        (SECONDS, 260e-6, ["260us", "260\u00b5s", "260\u03bcs", "260US", "260000ns"]),
        (VOLTS, 3.3, ["3.3V", "3,3V", "3,3 v", "3V3", "3300mV", "+3.3 volts", "３.３Ｖ"]),
        (VOLTS, -6.8, ["-6.8V", "−6,8 V"]),
        (AMPS, 0.008, ["8mA", "8MA", "8000uA", "0.008"]),
        (HERTZ, 25e6, ["25MHz", "25mhz", "25M", "25000kHz", "25e6"]),
        (OHMS, 63400, ["63.4k", "63.4 k\u03a9", "63.4k\u2126", "63,4KOhm", "63k4", "63400"]),
        (CELSIUS, 155, ["155C", "155°C", "155 ℃", "155 °c", "155ºC", "155"]),
        (FRACTION, 0.4, ["40%", "40 %", "0.4", "40,0％"]),
    ],
)
def test_every_spelling_gives_the_same_value(unit, value, spellings):
    assert [units.parse(text, unit) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("nan", SECONDS, "not a time"),
        ("inf", VOLTS, "not a voltage"),
        ("1e999", VOLTS, "too large"),
        ("", HERTZ, "like 400kHz"),
        ("3.3V", SECONDS, "not a time"),
        ("10m", SECONDS, "not a time"),
        ("10²ms", SECONDS, "not a time"),
        ("1.2.3V", VOLTS, "not a voltage"),
        ("1 0ms", SECONDS, "not a time"),
        ("85F", CELSIUS, "not a temperature"),
        ("1,000Hz", HERTZ, "write 1000 or 1.000"),
        ("40", FRACTION, "write 40%"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        units.parse(text, unit)


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.text("0123456789.,-+eEmMkµVsHz%°C Ω²n", max_size=9) | st.text(), st.sampled_from(ALL))
def test_any_text_is_a_finite_number_or_is_refused(text, unit):
    try:
        value = units.parse(text, unit)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert math.isfinite(value)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1.3e-6, SECONDS, "1.3 µs"),
        (0.99999e-3, SECONDS, "1 ms"),
        (0, SECONDS, "0 s"),
        (-0.0, VOLTS, "0 V"),
        (63400, OHMS, "63.4 kΩ"),
        (0.5, HERTZ, "0.5 Hz"),
        (0.4, FRACTION, "40 %"),
    ],
)
def test_show(value, unit, text):
    assert units.show(value, unit) == text


def test_the_unit_is_told_from_the_text_only_if_it_is_plain():
    assert [units.unit_of(text) for text in ("8mA", "9.6 V", "5k", "31")] == [
        AMPS,
        VOLTS,
        None,
        None,
    ]


def test_whole_numbers():
    assert {units.parse_integer(text) for text in ("119", "0x77", "0X77", "77h", "0119")} == {119}
    with pytest.raises(InputError, match="not a whole number"):
        units.parse_integer("1.5")


@pytest.mark.parametrize("value", [math.nan, math.inf, -1, 10**400, None, b"1"])
def test_checked_refuses_what_is_no_number_in_range(value):
    with pytest.raises(InputError, match=r"^a wait must be"):
        units.checked(value, SECONDS, "a wait", 0, 10)
