"""The lock-step check finds what is planted, and says where."""

import pickle
import shutil
from contextlib import closing
from dataclasses import replace

import pytest
from engine_sessions import MS, quick_start

from edgelit.base.errors import MismatchError
from edgelit.base.protocol import Meter, Setup
from edgelit.engines import open_engine
from edgelit.engines.checking import CheckingEngine, Divergence
from edgelit.engines.rtl import RTL_FOLDER, chip_verilog
from edgelit_rtl.spec import CHIPS
from tests.support.cycles import power_up, run_to

SETUP = quick_start(Setup(CHIPS["tps65154"]))
TRACED = replace(SETUP, trace=True)


def dim(engine):
    engine.drive(power_up(SETUP.chip))
    changes = run_to(engine, 2 * MS)
    engine.square_wave("pwm", 1000, 250)
    return changes + run_to(engine, 3 * MS)


def two_models(one=TRACED, other=TRACED, setup=SETUP):
    engines = open_engine("model", one), open_engine("model", other)
    return CheckingEngine(setup, *engines), *engines


@pytest.fixture(scope="module")
def late_phase_shift(tmp_path_factory):
    copy = shutil.copytree(RTL_FOLDER, tmp_path_factory.mktemp("planted rtl") / "edgelit_rtl")
    core = copy / "cores" / "phase_shift.py"
    source = core.read_text()
    assert source.count("\nSLOT_DELAY = ") == 1
    core.write_text(source.replace("\nSLOT_DELAY = ", "\nSLOT_DELAY = 1 + "))
    return chip_verilog(SETUP, copy)


@pytest.mark.parametrize(
    "engine",
    [
        pytest.param("verilator", marks=pytest.mark.needs("g++")),
        pytest.param("icarus", marks=pytest.mark.needs("iverilog")),
    ],
)
def test_planted_phase_offset_is_named_by_cycle_and_signal(engine, late_phase_shift):
    with closing(open_engine(engine, SETUP, check=True, verilog=late_phase_shift)) as checked:
        with pytest.raises(MismatchError) as caught:
            dim(checked)
    # After PWM's second rise: 2 cycles to synchronise, 13 to divide, 15 to the pulse, 2 to the pin.
    assert str(caught.value) == (
        "the RTL and the model differ in cycle 51032 (2.041280 ms): "
        "ifb1 is 0 in the RTL and 1 in the model"
    )
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.cycle, error.signal, error.rtl, error.model) == (51_032, "ifb1", 0, 1)
    assert error.time_s == pytest.approx(2.04128e-3)


def test_leds_are_compared_and_counted_even_if_not_reported():
    traced = dim(open_engine("model", TRACED))
    checked, _, _ = two_models()
    assert dim(checked) == [change for change in traced if not change[1].startswith("ifb")]
    assert (checked.compared_changes, checked.compared_cycles) == (len(traced), 3 * MS)
    assert dim(two_models(setup=TRACED)[0]) == traced


def test_feedback_on_the_border_of_two_spans_stops_the_run(monkeypatch):
    monkeypatch.setattr("edgelit.engines.checking._SPAN", 5)
    checked, _, _ = two_models()
    checked.drive([(0, "vin_ok", 1)])
    # Powered from cycle 2, register i shows in 4 + i, and VCC is register 1.
    assert (5, "vcc_code", 3) in checked.run(100)
    assert checked.cycle == 5


@pytest.mark.parametrize(("early", "values"), [(0, (3, 0)), (1, (0, 3))])
def test_feedback_that_only_one_side_has_is_found(early, values):
    setups = [replace(TRACED, eeprom={"VCC": 0})] * 2
    setups[early] = replace(TRACED, eeprom={})
    checked, _, _ = two_models(*setups)
    checked.drive([(0, "vin_ok", 1)])
    with pytest.raises(Divergence) as caught:
        checked.run(100)
    error = caught.value
    assert (error.cycle, error.signal, (error.rtl, error.model)) == (5, "vcc_code", values)


def test_eeprom_contents_are_compared():
    checked, _, _ = two_models(replace(TRACED, eeprom={**SETUP.eeprom, "USER": 5}))
    with pytest.raises(Divergence, match="EEPROM cell USER is 5 in the RTL and 0 in the model"):
        checked.eeprom()


def test_meters_are_compared(monkeypatch):
    checked, rtl, _ = two_models()
    wrong = {**rtl.read_meters(), "ifb3": Meter(rises=1)}
    monkeypatch.setattr(rtl, "read_meters", lambda: wrong)
    with pytest.raises(Divergence, match=r"ifb3\.rises is 1 in the RTL and 0 in the model"):
        checked.read_meters()
