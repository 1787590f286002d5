"""Brightness against LED current in every mode, for the tests and for the plots in docs/."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tests.datasheet.datasheet_tables import TPS60251_AUX, TPS60251_STEPS, TPS61165_FB
from tests.support.rig import MS, US

PERCENTS = (1, 2, 3, 5, 10, 15, 20, 24, 25, 26, 30, 40, 50, 60, 70, 80, 90, 95, 99, 100, 0)
#: The TPS61162D's equation 1, at 63.4 kΩ.
FULL_SCALE_MA = 1.229 / 63.4e3 * 1030 * 1e3


class Sweep(NamedTuple):
    chip: str
    mode: str
    axis: str
    #: Given an unpowered board, yields each setting with the readings of the LEDs that it drives.
    run: Callable
    #: The datasheet's current for a setting, and how far off it may be, in milliamps.
    formula: Callable[[int], float]
    step_ma: float


def _by_duty(board, *, hertz, address=None, registers=()):
    board.power_up()
    for register, value in registers:
        board.write(address, register, value)
    board.pwm(hertz, 0.5)
    board.sleep(1 * MS)
    for percent in PERCENTS:
        board.pwm(hertz, percent / 100)
        # A level that no longer moves is taken for a duty after 20 ms.
        board.sleep(3 / hertz + 100 * US if 0 < percent < 100 else 21 * MS)
        # Whole periods of every input here, and of the TPS65154's output at 20 kHz.
        yield percent, list(board.measure(500 * US).leds.values())


def _by_easyscale(board, *, codes, settle):
    board.power_up()
    board.easyscale.shutdown()
    board.easyscale.detect()
    board.sleep(settle)
    for code in range(codes):
        board.easyscale.send(code)
        yield code, list(board.measure(10 * US).leds.values())


def _by_register(board, *, enable, register, shift, count, pins):
    board.power_up()
    board.write(0x77, 0x00, enable)
    board.sleep(1 * MS)
    for code in range(count):
        board.write(0x77, register, code << shift)
        leds = board.measure(10 * US).leds
        yield code, [leds[pin] for pin in pins]


def _duty(chip, mode, full_ma, steps, **how):
    run = partial(_by_duty, **how)
    return Sweep(chip, mode, "Duty, %", run, lambda duty: full_ma * duty / 100, full_ma / steps)


def _bank(mode, table, enable, register, shift, *pins):
    how = {"enable": enable, "register": register, "shift": shift, "pins": pins}
    run = partial(_by_register, count=len(table), **how)
    return Sweep("tps60251", mode, "Code", run, table.__getitem__, 1e-9)


def _tps65154(mode, config):
    registers = ((0x00, config), (0x0F, 0x05))
    return _duty("tps65154", mode, 20, 1024, hertz=10e3, address=0x74, registers=registers)


def _tps61177a(mode, code, khz, steps):
    how = {"hertz": khz * 1e3, "address": 0x2C, "registers": ((0xA0, code),)}
    return _duty("tps61177a", f"{mode}, {khz} kHz", 20, steps, **how)


SWEEPS = (
    _tps65154("Direct", 0x00),
    _tps65154("Phase shift", 0x02),
    *(
        _tps61177a(mode, code, khz, steps)
        for khz, steps in ((4, 1024), (8, 512), (20, 256))
        for code, mode in enumerate(("Direct", "Mixed", "Analog"))
    ),
    _duty("tps61162d", "PWM, 50 kHz", FULL_SCALE_MA, 1024, hertz=50e3),
    Sweep(
        "tps61162d",
        "EasyScale",
        "Code",
        partial(_by_easyscale, codes=512, settle=1 * MS),
        lambda code: FULL_SCALE_MA * code / 511,
        1e-9,
    ),
    _duty("tps61165", "PWM, 10 kHz", 20, 1024, hertz=10e3),
    Sweep(
        "tps61165",
        "EasyScale",
        "Code",
        partial(_by_easyscale, codes=32, settle=8 * MS),
        lambda code: TPS61165_FB[code] / 10,
        1e-9,
    ),
    _bank("Main bank", TPS60251_STEPS, 0x21, 0x02, 0, "dm1", "dm2", "dm3", "dm4"),
    _bank("Sub bank", TPS60251_STEPS, 0x19, 0x01, 0, "ds1", "ds2"),
    _bank("DM5 as main", TPS60251_STEPS, 0x05, 0x03, 2, "dm5"),
    _bank("DM5 as aux", TPS60251_AUX, 0x06, 0x03, 2, "dm5"),
)
