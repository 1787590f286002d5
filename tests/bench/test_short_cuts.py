"""What is done in bulk for speed gives what is done an edge at a time."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgelit import Board, Observer
from edgelit.checks.signals import Signals
from edgelit.model.cores import EasyScaleDecoder
from edgelit.report.trace import Trace
from edgelit_rtl.spec import CHIPS

US = 1e-6


class Tape(Observer):
    def __init__(self):
        self.seen = []

    def changes(self, changes, until):
        self.seen += changes


def rough_frames(chip, rng):
    """Frames back to back, some with a phase that is far too short or long, or cut off."""
    frame, time = CHIPS[chip].frame, 10 * US
    pin = CHIPS[chip].roles.enable.removesuffix("_i")
    for _ in range(60):
        bits, phases = frame.bits(rng.randrange(frame.full_code), rng.random() < 0.2), []
        for index, bit in enumerate(bits, 1):
            phases += [3, 7] if bit else [7, 3]
            if index % frame.stream_bits == 0:
                phases += [2, 2]
        if rng.random() < 0.5:
            phases[rng.randrange(len(phases))] = rng.choice(
                [0.04, 5, 200, 409.96, 410, 410.04, 1100]
            )
        if rng.random() < 0.1:
            del phases[2 * rng.randrange(1, len(bits)) :]
        phases[-1] += rng.choice([0, 0, 0, 600])
        for index, phase in enumerate(phases):
            yield time, pin, index % 2
            time += phase * US


def outcome(chip, seed):
    tape = Tape()
    with Board(chip, observers=[tape]) as board:
        board.supply(3.6)
        if chip == "tps61162d":
            board.pin("pwm", 1)
        board.easyscale.detect()
        board.sleep(2e-3)
        board.replay(rough_frames(chip, random.Random(seed)), 0)
        board.sleep(1e-3)
    return sorted(tape.seen), board.result()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("chip", ["tps61162d", "tps61165"])
def test_easyscale_bits_taken_directly_change_no_output_frame_or_finding(chip, seed, monkeypatch):
    quick = outcome(chip, seed)
    assert {frame["accepted"] for frame in quick[1]["frames"]} == {True, False}
    monkeypatch.setattr(EasyScaleDecoder, "take_low", lambda *_: False)
    monkeypatch.setattr(Signals, "may_skip_bits", lambda *_: False)
    assert outcome(chip, seed) == quick


def history(trace):
    return list(zip(trace.cycles, trace.values, strict=True))


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.tuples(st.lists(st.integers(1, 3), min_size=1), st.sampled_from([0, 1, 20]))))
def test_values_added_by_turns_equal_those_added_one_by_one(batches):
    bulk, single, cycle = Trace("a", ""), Trace("a", ""), 0
    for number, (gaps, on) in enumerate(batches):
        # A batch may begin in the cycle in which the last ended.
        cycle -= 1
        cycles = [cycle := cycle + gap for gap in gaps]
        values = (on, 0) if number % 2 else (0, on)
        bulk.alternate(cycles, *values)
        for index, each in enumerate(cycles):
            single.add(each, values[index % 2])
    assert history(bulk) == history(single)
