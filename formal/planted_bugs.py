"""A bug for every core and chip, which its proof must notice."""

from typing import NamedTuple


class Bug(NamedTuple):
    proof: str
    file: str
    right: str
    wrong: str


BUGS = {
    "a refused address is acknowledged": Bug(
        "I2CProtocol", "cores/i2c_target.py", " & ~self.nack_address", ""
    ),
    "SDA moves as SCL rises": Bug(
        "I2CPinTiming", "cores/i2c_target.py", "fell.eq(scl.falling)", "fell.eq(scl.rising)"
    ),
    "a low spike passes the filter": Bug(
        "I2CSpikes", "cores/input_filter.py", "self.o & samples.any()", "self.o & samples[1:].any()"
    ),
    "the pointer stands still on reads": Bug(
        "Pointer", "cores/register_pointer.py", " | self.sent & self.selected", ""
    ),
    "registers answer at two addresses": Bug(
        "Registers", "cores/register_file.py", "self.address == ", "self.address[:7] == "
    ),
    "ADIS is saved": Bug("Saves", "cores/eeprom.py", "byte & mask & kept", "byte & mask"),
    "a save overwrites the current bank": Bug(
        "Saves", "cores/eeprom.py", "self._copying, ~self._bank", "self._copying, self._bank"
    ),
    "a new save keeps the old one's time": Bug(
        "VcomRegisters", "cores/save_timer.py", "self.saving & ~self.start", "self.saving"
    ),
    "IVR is written with SEL set": Bug("VcomRegisters", "cores/vcom.py", " & ~wiper_only", ""),
    "a bit between 2:1 and 1:2 is taken": Bug(
        "EasyScale", "cores/easyscale_decoder.py", "fall & ~is_one & ~is_zero", "fall & ~fall"
    ),
    "a good frame is lost after a long high": Bug(
        "EasyScale", "cores/easyscale_decoder.py", "m.If(long & self._last)", "m.If(0)"
    ),
    "the pause between two bytes is limited": Bug(
        "EasyScaleBytes", "cores/easyscale_decoder.py", " & (in_byte | ~self._last)", ""
    ),
    "A1 and A0 are ignored": Bug(
        "EasyScaleBytes", "cores/easyscale_decoder.py", "& form.checked_mask", "& 0xFF00"
    ),
    "the duty is rounded down": Bug(
        "DutySmall", "cores/duty_decoder.py", "halves[1:] + halves[0]", "halves[1:]"
    ),
    "a stopped input keeps its duty": Bug(
        "Duty", "cores/duty_decoder.py", "times_out | ~self.enable", "~self.enable"
    ),
    "a level counts after one period": Bug(
        "DutySteady", "cores/duty_decoder.py", "self._age[1:] >=", "self._age >="
    ),
    "the phase offset is wrong": Bug(
        "Phases", "cores/phase_shift.py", "~sum(self.live)", "~sum(self.live[1:])"
    ),
    "the width is rounded down": Bug(
        "Widths", "cores/phase_shift.py", "eq(FULL_DUTY // 2)", "eq(0)"
    ),
    "a short pulse is not stretched": Bug(
        "Direct", "cores/direct_dimmer.py", "self.pwm | self._owed.any()", "self.pwm"
    ),
    "pulses are stretched threefold": Bug(
        "Mixed", "cores/mixed_dimmer.py", "self.pwm, STRETCH - 1", "self.pwm, STRETCH - 2"
    ),
    "stages are skipped": Bug("Sequence", "cores/sequencer.py", "reached & may_end", "may_end"),
    "the shortest ramp overshoots": Bug("Sequence", "cores/ramp_timer.py", "Mux(last, 1, 2)", "2"),
    "RST ignores RMODE": Bug("Resets", "cores/supervisor.py", "self.vin_det | ~self.rmode", "1"),
    "an unwatched rail can trip": Bug(
        "Rails", "cores/rail_monitor.py", "self.watch & self.shorted", "self.shorted"
    ),
    "a timer is a tick short": Bug("Rails", "cores/timer.py", "self.ticks - 1", "self.ticks - 2"),
    "a string that recovered is dropped": Bug(
        "Strings", "cores/string_monitor.py", "watched & self.suspect & ~dead", "watched & ~dead"
    ),
    "the tick is a cycle late": Bug(
        "Ticks", "cores/timebase.py", "self._modulus - self._step", "self._modulus"
    ),
    "the pump's phases touch": Bug(
        "PumpPhases", "cores/clock_divider.py", " & angle[-3:-1].any()", ""
    ),
    "the pump has no hysteresis": Bug(
        "PumpModes", "cores/charge_pump.py", " | self.boost & ~self.vin_high", ""
    ),
    "Q4 stays on without power": Bug(
        "Tps65154", "cores/gate_shaper.py", "self.powered & ~self.enable", "~self.enable"
    ),
    "a fault does not stop the rails": Bug(
        "Tps65154", "chips/tps65154.py", " & ~self.fault.any()", ""
    ),
    "AVDD does not wait for RST": Bug("Tps65154", "chips/tps65154.py", " | ~self._risen", ""),
    "write protect is inverted": Bug("Tps65154", "chips/tps65154.py", "& pins.wp", "& ~pins.wp"),
    "overheating is ignored": Bug("Tps61177a", "chips/tps61177a.py", " & ~pins.hot", ""),
    "a fault does not stop the sinks": Bug("Tps61162d", "chips/tps61162d.py", " & ~self.fault", ""),
    "a dropped lamp leaves the pump at 1.5×": Bug(
        "Tps60251", "chips/tps60251.py", "(dropping | rechecking) &", "rechecking &"
    ),
    "shutdown forgets the code": Bug(
        "Tps61165", "chips/tps61165.py", "m.If(~pins.vin_ok)", "m.If(~self.awake)"
    ),
    "UVLO1 is ignored": Bug("Tps60251", "chips/tps60251.py", " & pins.vin_up", ""),
}
