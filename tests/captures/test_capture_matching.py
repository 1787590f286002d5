import re
import shlex

import pytest
from capture_files import PINS

from edgelit.base.errors import InputError
from edgelit.captures import open_capture


@pytest.fixture
def match(saved):
    """Names are dotted paths. After an equals sign comes the signal, if it is a shared one."""

    def run(names, **mapping):
        head, body = "$timescale 1ns $end\n", "#0\n"
        for number, entry in enumerate(names.split(",")):
            path, _, code = entry.partition("=")
            *scopes, name = path.split(".")
            head += "".join(f"$scope module {scope} $end\n" for scope in scopes)
            head += f"$var wire 1 s{code or number} {name} $end\n" + "$upscope $end\n" * len(scopes)
            body += f"1s{code or number}\n"
        return open_capture(saved(f"{head}$enddefinitions $end\n{body}")).match(PINS, mapping)

    return run


@pytest.mark.parametrize(
    ("names", "mapping", "expected"),
    [
        ("D0,Sda,SCL", {}, {"scl": "SCL", "sda": "Sda"}),
        ("ENB,PWMB,vcc_en", {}, {"en": "ENB", "pwm": "PWMB"}),
        ("I2C1_SCL,I2C1_SDA,sda_oe", {}, {"scl": "I2C1_SCL", "sda": "I2C1_SDA"}),
        ("tb.dut.en,tb.en", {}, {"en": "tb.en"}),
        ("tb.a.en=x,tb.b.en=x", {}, {"en": "tb.a.en"}),
        ("tb.a.en,tb.b.en", {"en": "B.EN"}, {"en": "tb.b.en"}),
        ("top.x", {"en": "top.x"}, {"en": "x"}),
        ("D0,D1,EN", {"SCL": "d1", "sda": "D0"}, {"scl": "D1", "sda": "D0", "en": "EN"}),
        ("Channel 1,Channel 10", {"enb": "channel_1"}, {"en": "Channel 1"}),
        (
            "Channel 1,Channel 10",
            {"en": "10", "pwm": "D1"},
            {"en": "Channel 10", "pwm": "Channel 1"},
        ),
        ("EN", {"pwm": "EN"}, {"pwm": "EN"}),
        ("A", {"en": "A", "pwm": "A"}, {"en": "A", "pwm": "A"}),
        ("EN,EN", {"en": "EN#2"}, {"en": "EN#2"}),
    ],
)
def test_matched(names, mapping, expected, match):
    assert match(names, **mapping) == expected


@pytest.mark.parametrize(
    ("names", "mapping", "cause", "listed"),
    [
        ("D0,D1", {}, "no channel is named like a pin", "D0, D1"),
        ("SCL,DATA", {}, "add sda=CHANNEL", "SCL, DATA"),
        ("ENA,ENB", {}, "en could be ENA or ENB", "ENA, ENB"),
        ("EN,EN", {}, "en could be EN or EN#2", "EN, EN#2"),
        ("a.en,b.en", {}, "en could be a.en or b.en", "a.en, b.en"),
        ("D0,D1", {"en": "D7"}, "there is no channel 'D7'", "D0, D1"),
        ("D0,D1", {"scl": "D0", "sda": "D0"}, "cannot both be D0", "D0, D1"),
        ("\x1b[2Jx", {}, "no channel is named like a pin", "?[2Jx"),
    ],
)
def test_an_unclear_choice_lists_the_channels(names, mapping, cause, listed, match):
    with pytest.raises(InputError, match=cause) as refusal:
        match(names, **mapping)
    assert str(refusal.value).endswith(f"The channels are {listed}")


def test_a_wrong_pin_is_refused(match):
    with pytest.raises(InputError, match=r"no pin 'clk'.*the pins are scl, sda, en, pwm"):
        match("D0", clk="D0")
    with pytest.raises(InputError, match="en is given two channels"):
        match("D0,D1", en="D0", enb="D1")


@pytest.mark.parametrize("names", ["Channel 0,Channel 1", "a$b,it's", "d[0],d[1]", "Channel 0"])
def test_the_suggested_mapping_can_be_pasted(names, match):
    with pytest.raises(InputError) as refusal:
        match(names)
    words = shlex.split(re.search(r"such as (.*)\. The", str(refusal.value))[1])
    assert list(match(names, **dict(word.split("=") for word in words)).values()) == names.split(
        ","
    )
