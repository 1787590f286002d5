"""What protocol.py promises, on every engine. Cycles are as in docs/internals/timing.md."""

from contextlib import ExitStack, closing

import pytest
from engine_sessions import MS, quick_start

from edgelit.base.errors import InputError
from edgelit.base.protocol import Meter, Setup
from edgelit.engines import open_engine
from edgelit_rtl.spec import CHIPS
from tests.support.cycles import easyscale, i2c_write, power_up, run_to

TPS65154, TPS61177A = CHIPS["tps65154"], CHIPS["tps61177a"]
#: Direct dimming: two synchronising flip-flops, the dimmer's and the output's.
PWM_TO_LED = 4


@pytest.fixture(
    params=[
        "model",
        pytest.param("verilator", marks=pytest.mark.needs("g++")),
        pytest.param("icarus", marks=pytest.mark.needs("iverilog")),
    ]
)
def start(request):
    with ExitStack() as stack:
        yield lambda setup: stack.enter_context(closing(open_engine(request.param, setup)))


@pytest.fixture
def lit(start):
    """A TPS65154 in cycle 2 MS, ready to pass its PWM input to its LEDs."""

    def light(trace=True):
        setup = quick_start(Setup(TPS65154, trace=trace))
        setup.eeprom["CONFIG"] = 0
        engine = start(setup)
        engine.drive(power_up(TPS65154))
        run_to(engine, 2 * MS)
        return engine

    return light


def of(port, changes):
    return [(cycle, value) for cycle, name, value in changes if name == port]


def led_edges(engine, cycles):
    """IFB1's changes, by the cycle from now in which PWM caused them."""
    origin = engine.cycle + PWM_TO_LED
    changes = run_to(engine, engine.cycle + cycles)
    return [(cycle - origin, value) for cycle, value in of("ifb1", changes)]


def test_unknown_engine_is_refused():
    with pytest.raises(InputError, match="model, verilator, icarus"):
        open_engine("vcs", Setup(TPS65154))


def test_outputs_of_cycle_0_are_reported_once(start):
    engine = start(Setup(TPS65154))
    assert engine.run(0) == [(0, "live", 0b111111)]
    assert engine.run(0) == []
    assert engine.cycle == 0


def test_feedback_of_cycle_0_does_not_stop_a_run(start):
    engine = start(Setup(TPS65154))
    assert sorted(engine.run(500)) == [
        (0, "live", 0b111111),
        (1, "avdd_discharge", 1),
        (1, "discharge", 1),
        (1, "q1", 1),
    ]
    assert engine.cycle == 500


def test_run_stops_at_each_feedback_change(start):
    engine = start(Setup(TPS65154))
    engine.drive([(10, "vin_ok", 1)])
    # Powered from cycle 12, register i shows in 14 + i. Comparators depend on VCC, AVDD, VGL and
    # OVP, which are registers 1, 3, 7 and 14, and on VDET, which stays 0.
    stops = [(15, "vcc_code", 3), (17, "avdd_code", 0x0F), (21, "vgl_code", 9), (28, "ovp_code", 3)]
    for change in stops:
        assert change in engine.run(1000)
        assert engine.cycle == change[0]
    assert of("ready", engine.run(1000)) == [(36, 1)]
    assert engine.cycle == 1000


def test_inputs_of_the_cycle_of_a_stop_can_still_be_set(start):
    engine = start(Setup(TPS65154))
    engine.drive([(10, "vin_ok", 1), (15, "avdd_ok", 1)])
    engine.run(1000)
    assert engine.cycle == 15
    engine.drive([(15, "avdd_ok", 0), (16, "avdd_ok", 1)])
    assert of("vcom_en", run_to(engine, 100)) == [(18, 1)]


def test_queues_merge_and_the_later_given_wins(start):
    engine = start(Setup(TPS65154))
    engine.drive([(10, "avdd_ok", 1), (30, "avdd_ok", 1), (50, "avdd_ok", 0)])
    engine.drive([(20, "avdd_ok", 0), (30, "avdd_ok", 0), (40, "avdd_ok", 0), (40, "avdd_ok", 1)])
    engine.drive([])
    assert of("vcom_en", engine.run(100)) == [(12, 1), (22, 0), (42, 1), (52, 0)]


def test_square_wave_lasts_until_the_next_or_a_driven_change(lit):
    engine = lit()
    engine.square_wave("pwm", 100, 30)
    assert led_edges(engine, 150) == [(0, 1), (30, 0), (100, 1), (130, 0)]
    engine.square_wave("pwm", 20, 1)
    engine.drive([(engine.cycle + 40, "pwm", 0), (engine.cycle + 90, "pwm", 1)])
    assert led_edges(engine, 500) == [(0, 1), (1, 0), (20, 1), (21, 0), (90, 1)]


def test_of_a_wave_and_a_change_in_one_cycle_the_later_given_wins(lit):
    engine = lit()
    engine.drive([(engine.cycle, "pwm", 0)])
    engine.square_wave("pwm", 100, 30)
    assert led_edges(engine, 150) == [(0, 1), (30, 0), (100, 1), (130, 0)]
    engine.square_wave("pwm", 20, 10)
    engine.drive([(engine.cycle, "pwm", 0)])
    assert led_edges(engine, 100) == []


def test_leds_are_metered_but_not_reported_without_trace(lit):
    engine = lit(trace=False)
    engine.square_wave("pwm", 100, 30)
    assert of("ifb1", run_to(engine, 2 * MS + 1000)) == []
    first = 2 * MS + PWM_TO_LED
    expected = Meter({(): 300}, 10, first, first + 900)
    assert engine.read_meters() == {f"ifb{number}": expected for number in range(1, 7)}


def test_a_rise_in_the_present_cycle_belongs_to_the_next_reading(lit):
    engine = lit()
    engine.drive([(2 * MS, "pwm", 1)])
    rise = 2 * MS + PWM_TO_LED
    run_to(engine, rise)
    assert engine.read_meters()["ifb1"] == Meter()
    assert engine.read_meters()["ifb1"] == Meter()
    run_to(engine, rise + 7)
    assert engine.read_meters()["ifb1"] == Meter({(): 7}, 1, rise, rise)
    run_to(engine, rise + 10)
    assert engine.read_meters()["ifb1"] == Meter({(): 3})


def test_meters_are_kept_by_codes(start):
    chip = CHIPS["tps60251"]
    engine = start(Setup(chip))
    engine.drive(power_up(chip))
    engine.drive(i2c_write(100, 0x77, [0x00, 0x25, 0x00, 0x11, 0x84]))
    run_to(engine, MS)
    engine.read_meters()
    engine.drive(i2c_write(MS, 0x77, [0x02, 0x3F]))
    [(changed, _)] = of("main_code", run_to(engine, 2 * MS))
    meters = engine.read_meters()
    assert meters["dm1"] == Meter({(0x11,): changed - MS, (0x3F,): 2 * MS - changed})
    assert meters["dm5"] == Meter({(0x25, 0x84): MS})
    assert meters["ds1"] == Meter()


def test_the_chip_sees_its_own_pull_down(start):
    """While it acknowledges, the controller cannot make a STOP by releasing SDA."""
    engine = start(Setup(TPS65154))
    write = i2c_write(100, 0x74, [0x15, 0xA5])
    slot = 100 + 32 + 8 * 64
    engine.drive(sorted([*power_up(TPS65154), *write]))
    engine.drive([(slot + 8, "sda_i", 0), (slot + 44, "sda_i", 1)])
    assert [value for _, value in of("user_code", run_to(engine, 3000))] == [0xA5]


def test_easyscale_acknowledge_lasts_506_us(start):
    chip = CHIPS["tps61162d"]
    engine = start(Setup(chip))
    engine.drive([*power_up(chip), (0, "pwm", 1), (3000, "en_i", 0), (10_000, "en_i", 1)])
    engine.drive(easyscale(2 * MS, 0x8F0400 | 123)[0])
    changes = run_to(engine, 3 * MS)
    assert of("code", changes) == [(0, 511), (2 * MS + 6003, 123)]
    assert of("en_oe", changes) == [(2 * MS + 6003, 1), (2 * MS + 6003 + 12_650, 0)]
    assert engine.eeprom() == {}


def test_eeprom_starts_from_the_image_and_takes_a_save(start):
    engine = start(Setup(TPS61177A, eeprom={"CS": 0x0A}))
    before = {"MODE": 1, "CS": 0x0A, "UVLO": 3, "FREQ": 1, "SR": 0, "ILIM": 0}
    assert engine.eeprom() == before
    engine.drive(power_up(TPS61177A))
    engine.drive(i2c_write(100, 0x2C, [0xA4, 0x02]) + i2c_write(3000, 0x2C, [0xFF, 0x80]))
    # The STOP, in 4824, is between ticks 48 and 49; the save ends 2 cycles after 12499 more.
    saved = (48 + 12_499) * 100 + 2
    changes = run_to(engine, saved - 1)
    assert (of("cs_code", changes), of("saved", changes)) == ([(5, 0x0A)], [])
    assert engine.eeprom() == before
    assert of("saved", engine.run(saved + 100)) == [(saved, 1)]
    assert engine.eeprom() == {**before, "SR": 2}


def test_loading_an_image_takes_no_cycles(start):
    plain, loaded = start(Setup(TPS65154)), start(Setup(TPS65154, eeprom={"USER": 7, "VCOM": 9}))
    assert sorted(loaded.run(5)) == sorted(plain.run(5))
    loaded.drive(power_up(TPS65154, 5))
    changes = run_to(loaded, 100)
    assert (of("user_code", changes), of("vcom_code", changes)) == ([(30, 7)], [(8, 9)])
    assert (plain.cycle, plain.eeprom()["USER"]) == (5, 0)


def test_ticks_keep_their_phase_after_a_day_of_rest(start):
    engine = start(Setup(TPS65154))
    day = 86_400_000 * MS
    engine.drive(power_up(TPS65154, day + 10))
    # DLY1 is 10 ms, and the next stage begins 2 cycles after its last tick.
    assert of("vcc_en", run_to(engine, day + 11 * MS)) == [(day + 10 * MS + 2, 1)]


def test_clocks_run_at_their_frequency_and_change_nothing_else(start):
    chip = CHIPS["tps60251"]
    traces = []
    for clocks in (True, False):
        engine = start(Setup(chip, clocks=clocks))
        engine.drive(power_up(chip))
        engine.drive(i2c_write(100, 0x77, [0x00, 0x21, 0x00, 0x11, 0x02]))
        traces.append(run_to(engine, 16_000))
    rises = [cycle for cycle, value in of("phase1", traces[0]) if value and cycle >= 6000]
    assert len(rises) in (300, 301)  # 750 kHz for 0.4 ms
    assert [change for change in traces[0] if not change[1].startswith("phase")] == traces[1]
