"""What the checker makes of the one wire, in both of EasyScale's frame formats."""

import random

import pytest

from edgelit import Board, Observer
from tests.support.boards import rules, started
from tests.support.waves import US, EasyScale, Wire, easyscale_phases, lsb_first, msb_first

FAMILIES = ["tps61162d", "tps61165"]


def frame_bits(chip, code):
    return lsb_first(0x8F0000 + code) if chip == "tps61162d" else msb_first(0x72)


def send(wire, chip, code):
    return wire.frame(code) if chip == "tps61162d" else wire.bytes(0x72, code)


def frames(board):
    return [(each.code, each.accepted) for each in board.frames]


def counted(board):
    return [(finding.rule, finding.count) for finding in board.findings]


@pytest.mark.parametrize("detected", [True, False], ids=["EasyScale mode", "PWM mode"])
@pytest.mark.parametrize("pause", [0, 600 * US], ids=["back to back", "apart"])
@pytest.mark.parametrize(("chip", "other"), [FAMILIES, FAMILIES[::-1]])
def test_the_other_familys_frames_are_said_to_be_meant_for_it(chip, other, detected, pause):
    with started(chip) as board:
        wire = EasyScale().detect() if detected else EasyScale().set("en", 1, 2000 * US)
        for code in (0, 14, 31):
            send(wire, other, code).wait(pause)
        wire.play(board)
    assert board.findings[0].rule == "easyscale.address"
    assert f"EasyScale of the {other.upper()}" in board.findings[0].message
    if pause or chip == "tps61165":
        assert counted(board) == [("easyscale.address", 3)]
        assert frames(board) == [(None, False)] * 3


def test_a_24_bit_frame_that_happens_to_begin_like_a_16_bit_one_is_not_said_to_be_dropped():
    with started("tps61165") as board:
        EasyScale().detect().frame(78).play(board)
    assert (frames(board), board.registers["CODE"]) == ([(1, True)], 1)
    (finding,) = board.findings
    assert "TPS61162D" in finding.message and "took code 1" in finding.message


def test_own_frames_back_to_back_are_never_taken_for_the_other_familys():
    with started("tps61165") as board:
        wire = EasyScale().detect()
        for code in [*range(31, 0, -1), 15, 15]:
            wire.bytes(0x72, code, start=2 * US, end=6 * US)
        wire.play(board)
    assert frames(board) == [(code, True) for code in [*range(31, 0, -1), 15, 15]]
    assert board.findings == []


@pytest.mark.parametrize("chip", FAMILIES)
def test_a_low_inside_a_frame_that_shuts_the_chip_down_is_told_as_that(chip):
    with started(chip) as board:
        wire = send(EasyScale().detect(), chip, 5).wait(10 * US)
        wire.lows(
            "en", [*easyscale_phases(frame_bits(chip, 9)[:5], 3 * US, 7 * US), (3000 * US, 0)]
        )
        wire.play(board)
    (finding,) = board.findings
    assert finding.rule == "easyscale.broken_frame"
    assert "shut the chip down" in finding.message and "PWM mode" in finding.message
    assert "did not change" not in finding.message


@pytest.mark.parametrize("chip", FAMILIES)
def test_a_frame_with_no_high_after_the_detection_low_has_lost_its_first_fall(chip):
    with started(chip) as board:
        wire = EasyScale().set("en", 1, 100 * US).set("en", 0, 300 * US)
        wire.bits(frame_bits(chip, 100), start=0)
        (wire if chip == "tps61162d" else wire.bytes(14)).play(board)
    assert frames(board) == [(None, False)]
    assert "first bit had no falling edge" in board.findings[0].message


@pytest.mark.parametrize("high", [10 * US, 25 * US, 40 * US])
@pytest.mark.parametrize(
    ("chip", "detected", "rule"),
    [
        ("tps61162d", True, "pwm.wrong_pin"),
        ("tps61162d", False, "pwm.wrong_pin"),
        ("tps61165", True, "pwm.with_easyscale"),
    ],
)
def test_a_steady_wave_is_told_once_and_is_no_frame(chip, detected, rule, high):
    with started(chip) as board:
        wire = EasyScale().detect() if detected else EasyScale().set("en", 1)
        wire.wait(2000 * US).lows("en", [(50 * US - high, high)] * 400).wait(500 * US)
        (send(wire, chip, 5) if detected else wire).play(board)
    assert [entry for entry in counted(board) if entry[0].startswith("pwm")] == [(rule, 1)]
    assert "20 kHz" in board.findings[-1].message
    assert frames(board) == [(5, True)] * detected
    assert "easyscale.address" not in rules(board)


def test_pwm_on_ctrl_is_no_frame_and_no_try_at_detection_whatever_its_duties():
    dice = random.Random(0)
    duties = [duty for _ in range(300) for duty in [dice.randint(1, 99)] * dice.randint(4, 9)]
    with started("tps61165") as board:
        wire = Wire(US, ctrl=0).set("ctrl", 1, 50 * US)
        wire.lows("ctrl", [((100 - duty) * US, duty * US) for duty in duties]).play(board)
    assert (board.frames, board.findings) == ([], [])


@pytest.mark.parametrize(
    ("times", "rule"),
    [
        ({"delay": 99 * US}, "easyscale.t_es_delay"),
        ({"low": 259 * US}, "easyscale.t_es_det"),
        ({"low": 100 * US}, "easyscale.t_es_det"),
        ({"delay": 741 * US}, "easyscale.t_es_win"),
    ],
)
def test_a_missed_detection_on_ctrl_is_blamed_only_once_a_frame_follows(times, rule):
    with started("tps61165") as board:
        Wire.play(EasyScale().detect(**times).wait(230 * US), board)
        assert board.findings == []
        board.easyscale.send(14)
        board.easyscale.send(15)
    assert counted(board) == [(rule, 1), ("easyscale.not_detected", 2)]
    assert frames(board) == [(14, False), (15, False)]


def test_a_slow_wave_whose_low_is_taken_for_the_detection_pattern_is_explained():
    with started("tps61165") as board:
        board.pwm(1e3, 0.5)
        board.sleep(10e-3)
        assert board.measure(1e-3).leds["led"].average_ma == 20
    assert counted(board) == [("pwm.frequency", 1), ("pwm.with_easyscale", 1)]


def test_the_controller_takes_ctrl_over_from_a_wave_or_a_level_of_the_same_instant():
    with started("tps61165") as board:
        board.pwm(20e3, 0.5)
        board.sleep(2e-3)
        board.easyscale.shutdown()
        board.pin("ctrl", 0)
        board.easyscale.detect()
        assert board.easyscale.send(14, ack=True)
        board.sleep(1e-3)
        assert board.level("ctrl") == 1
    assert (frames(board), board.findings) == ([(14, True)], [])


class Tracer(Observer):
    wants_edges = True


def test_frames_agree_with_the_chip_and_do_not_depend_on_tracing():
    def unruly(board):
        dice = random.Random(1)
        board.power_up(enable=False)
        for _ in range(150):
            wire = EasyScale(0).wait(3000 * US).detect(low=dice.choice([200, 260, 260, 260]) * US)
            for _ in range(6):
                byte = dice.choice([0x72, 0x72, dice.randrange(32), dice.randrange(256)])
                wire.bits(
                    msb_first(byte)[: dice.choice([8] * 9 + [5])],
                    long=dice.choice([7] * 9 + [5]) * US,
                )
                wire.wait(dice.choice([0, 0, 600]) * US)
            wire.play(board)
            taken = [each.code for each in board.frames if each.accepted]
            assert board.registers["CODE"] == [31, *taken][-1]
            board.pwm(dice.choice([2e3, 20e3]), dice.random())
            board.sleep(dice.random() * 1e-3)
            board.pin("ctrl", dice.randrange(2))
            board.sleep(dice.random() * 1e-3)
        return board.frames, board.findings

    with Board("tps61165") as plain, Board("tps61165", observers=[Tracer()]) as traced:
        assert unruly(plain) == unruly(traced)
    assert sum(each.accepted for each in plain.frames) > 30
