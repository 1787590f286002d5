import pytest

from tests.datasheet.dimming_sweeps import SWEEPS


@pytest.mark.parametrize("sweep", SWEEPS, ids=lambda sweep: f"{sweep.chip}-{sweep.mode}")
def test_current_is_within_one_step_of_the_datasheets_formula(rig, sweep):
    readings = dict(sweep.run(rig(sweep.chip)))
    assert len(readings) >= 4
    for setting, leds in readings.items():
        expected = pytest.approx(sweep.formula(setting), abs=sweep.step_ma)
        assert leds and all(led.average_ma == expected for led in leds), (setting, leds)
