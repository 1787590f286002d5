"""The order in which the TPS65154's rails start (5.4.2.1)."""

import enum

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..spec.timing import RAMP_STEPS, Timing
from .ramp_timer import RampTimer, Scale


class Stage(enum.IntEnum):
    """The bits of the state, each of which says that its stage has been reached."""

    DLY1 = 0
    VCC = 1
    RESET = 2
    HOLD = 3
    DLY2 = 4
    DLY3 = 5
    SS3 = 6
    SS4 = 7
    DLY4 = 8
    RUN = 9


_FLAGS = {
    "vcc_en": Stage.VCC,
    "vcc_up": Stage.RESET,
    "reset_done": Stage.HOLD,
    "avdd_en": Stage.DLY3,
    "vgl_en": Stage.SS3,
    "vgh_en": Stage.SS4,
    "vgh_up": Stage.DLY4,
    "shaping_en": Stage.RUN,
}
_CODES = {"dly1": 4, "reset": 4, "dly2": 4, "ss2": 4, "dly3": 3, "ss3": 3, "ss4": 3, "dly4": 3}
_TIMED = {
    Stage.DLY1: Scale.DELAY,
    Stage.RESET: Scale.RESET,
    Stage.DLY2: Scale.DELAY,
    Stage.DLY3: Scale.DELAY,
    Stage.SS3: Scale.GATE_RAMP,
    Stage.SS4: Scale.GATE_RAMP,
    Stage.DLY4: Scale.DELAY,
}


class Sequencer(wiring.Component):
    """Starts VCC, AVDD, VGL, VGH and gate shaping in turn.

    The state is a thermometer code, so each enable is a flip-flop and cannot glitch. A time is read
    from its register when its stage begins.

    Parameters
    ----------
    timing : Timing

    Members
    -------
    enable : In(1)
        Without it everything is off, and the sequence starts again.
    tick : In(1)
    vcc_good : In(1)
    adis : In(1)
        Keep all but VCC off; the sequence resumes from DLY2.
    dly1, reset, dly2, ss2, dly3, ss3, ss4, dly4 : In
        The registers of these names.
    vcc_en, avdd_en, vgl_en, vgh_en, shaping_en : Out(1)
    vcc_up, avdd_up, vgh_up : Out(1)
        The rail has finished ramping. For VGL that is `vgh_en`.
    reset_done : Out(1)
    avdd_ramp, vgl_ramp, vgh_ramp : Out(7)
        0 to 125.
    """

    def __init__(self, *, timing: Timing) -> None:
        self._reached = Signal(len(Stage), name="reached")
        self._timer = RampTimer(timing=timing, width=4)
        self._avdd_timer = RampTimer(timing=timing, width=4)
        super().__init__(
            {
                "enable": In(1),
                "tick": In(1),
                "vcc_good": In(1),
                "adis": In(1),
                **{name: In(width) for name, width in _CODES.items()},
                **{name: Out(1) for name in (*_FLAGS, "avdd_up")},
                **{f"{rail}_ramp": Out(7) for rail in ("avdd", "vgl", "vgh")},
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.timer = timer = self._timer
        m.submodules.avdd_timer = avdd_timer = self._avdd_timer
        reached = self._reached
        inside = reached & ~(reached >> 1)
        held = self.adis & reached[Stage.DLY2]
        goes_on = self.enable & ~held

        for stage, scale in _TIMED.items():
            with m.If(reached[stage]):
                m.d.comb += [
                    timer.code.eq(getattr(self, stage.name.lower())),
                    timer.scale.eq(scale),
                ]
        timed = Cat(inside[stage] for stage in _TIMED).any()
        m.d.comb += [timer.tick.eq(self.tick), timer.run.eq(goes_on & timed & ~timer.done)]

        waits_for = {Stage.VCC: self.vcc_good, Stage.HOLD: ~self.adis}
        may_end = Cat(waits_for.get(stage, timer.done) for stage in Stage)
        m.d.sync += reached.eq(reached | Cat(1, reached & may_end))
        with m.If(held):
            m.d.sync += reached[Stage.DLY2 :].eq(0)
        with m.If(~self.enable):
            m.d.sync += reached.eq(0)

        m.d.comb += [getattr(self, name).eq(reached[stage]) for name, stage in _FLAGS.items()]
        m.d.comb += [
            avdd_timer.tick.eq(self.tick),
            avdd_timer.run.eq(goes_on & self.avdd_en),
            avdd_timer.scale.eq(Scale.BOOST_RAMP),
            avdd_timer.code.eq(self.ss2),
            self.avdd_ramp.eq(avdd_timer.ramp),
            self.avdd_up.eq(avdd_timer.done),
            self.vgl_ramp.eq(Mux(self.vgh_en, RAMP_STEPS, Mux(self.vgl_en, timer.ramp, 0))),
            self.vgh_ramp.eq(Mux(self.vgh_up, RAMP_STEPS, Mux(self.vgh_en, timer.ramp, 0))),
        ]
        return m
