"""The model's short cuts give what the long way gives, on seeded random scenarios."""

import random
import tracemalloc
from functools import cache

import pytest
from model_scenarios import Scenario, edge_by_edge, play

from edgelit.base.protocol import Meter, Setup
from edgelit.engines.model import ModelEngine
from edgelit.model import chip_model
from edgelit_rtl.spec import CHIPS, Timing
from edgelit_rtl.spec.schema import Kind
from tests.support.cycles import i2c, power_up, run_to

CASES = [(name, mhz) for name in CHIPS for mhz in (12, 25)]
DIMMED = [(name, mhz) for name, mhz in CASES if CHIPS[name].roles.dimming]


@cache
def reference(name, mhz):
    setup = Setup(CHIPS[name], Timing(mhz * 1_000_000, speedup=25), trace=True)
    scenario = Scenario(setup.chip, setup.timing, seed=mhz, length=100_000 * mhz)
    changes, readings = play(ModelEngine(setup), scenario.steps, scenario.end)
    leds = {led.name for led in setup.chip.leds}
    assert sum(port in leds for _, port, _ in changes) > 10, "the scenario lights too little"
    return setup, scenario, changes, readings


def count_meter(led, changes, start, end):
    meter, levels = Meter(), dict.fromkeys((led.name, *led.codes), 0)
    own = [change for change in changes if change[1] in levels and change[0] < end]
    for (cycle, port, value), (following, _, _) in zip(own, [*own[1:], (end, "", 0)], strict=False):
        levels[port] = value
        if port == led.name and value and cycle >= start:
            meter.first_rise = meter.first_rise or cycle
            meter.rises, meter.last_rise = meter.rises + 1, cycle
        if levels[led.name] and following > max(cycle, start):
            codes = tuple(levels[code] for code in led.codes)
            meter.on[codes] = meter.on.get(codes, 0) + following - max(cycle, start)
    return meter


@pytest.mark.parametrize(("name", "mhz"), CASES)
def test_meters_equal_those_counted_from_the_traced_edges(name, mhz):
    setup, _, changes, readings = reference(name, mhz)
    for led in setup.chip.leds:
        own = [change for change in changes if change[1] in (led.name, *led.codes)]
        start = 0
        for end, meters in readings:
            assert meters[led.name] == count_meter(led, own, start, end)
            start = end


@pytest.mark.parametrize(("name", "mhz"), DIMMED)
def test_a_square_wave_equals_its_edges_driven_one_by_one(name, mhz):
    setup, scenario, changes, readings = reference(name, mhz)
    steps = edge_by_edge(scenario.steps, scenario.end)
    assert play(ModelEngine(setup), steps, scenario.end) == (changes, readings)


@pytest.mark.parametrize(("name", "mhz"), CASES)
def test_results_do_not_depend_on_how_the_run_is_sliced(name, mhz):
    setup, scenario, changes, readings = reference(name, mhz)
    rng = random.Random(1)

    def in_slices(engine, until):
        reported = []
        while engine.cycle < until:
            target = min(until, engine.cycle + int(3000 ** rng.random()) - 1)
            reported += engine.run(target)
            assert engine.cycle <= target
        assert [cycle for cycle, _, _ in reported] == sorted(cycle for cycle, _, _ in reported)
        return reported

    assert play(ModelEngine(setup), scenario.steps, scenario.end, in_slices) == (changes, readings)


@pytest.mark.parametrize(("name", "mhz"), CASES)
def test_tracing_adds_the_leds_and_changes_nothing_else(name, mhz):
    setup, scenario, changes, readings = reference(name, mhz)
    leds = {led.name for led in setup.chip.leds}
    untraced = play(ModelEngine(Setup(setup.chip, setup.timing)), scenario.steps, scenario.end)
    assert untraced == ([change for change in changes if change[1] not in leds], readings)


def test_the_engine_stops_at_each_feedback_change_and_a_scoreboard_model_at_none():
    setup = Setup(CHIPS["tps65154"])
    feedback = {port.name for port in setup.chip.outputs if port.kind is Kind.FEEDBACK}
    engine, model = ModelEngine(setup), chip_model(setup)
    engine.drive(power_up(setup.chip))
    model.drive(power_up(setup.chip))
    end, stops = 1_500_000, []
    while engine.cycle < end:
        engine.run(end)
        stops.append(engine.cycle)
    changes = model.run(end)
    assert model.cycle == end
    assert stops == sorted({cycle for cycle, port, _ in changes if port in feedback} - {0} | {end})
    assert len(stops) > 125


def test_memory_stays_flat_under_dimming_and_traffic():
    engine = ModelEngine(Setup(CHIPS["tps65154"]))
    engine.drive(power_up(CHIPS["tps65154"]))

    def held_after(steps):
        for step in range(steps):
            engine.square_wave("pwm", 1389, 100 + 10 * step)
            engine.drive(i2c(engine.cycle + 100, 0x74, [0x15, step])[0])
            run_to(engine, engine.cycle + 2_500_000)
            engine.read_meters()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = held_after(10), held_after(100)
    finally:
        tracemalloc.stop()
    assert late - early < 30_000
