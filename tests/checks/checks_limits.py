"""Each rule's scenarios, with a value just inside its limit and one just outside."""

from collections.abc import Callable
from dataclasses import dataclass

from checks_traffic import I2C, US, EasyScale, attempt, pulses

BIAS, MIXED, ONE_WIRE, PUMP = "tps65154", "tps61177a", "tps61162d", "tps60251"
SAVE = (0xFF, 0x80)


@dataclass
class Limit:
    rule: str
    chip: str
    scenario: Callable
    inside: object
    outside: object
    #: Pieces of the message.
    says: tuple[str, ...]
    #: The chip is running when the scenario begins.
    running: bool


LIMITS: list[Limit] = []


def limit(rule, chip, inside, outside, *says, running=True):
    def add(scenario):
        LIMITS.append(Limit(rule, chip, scenario, inside, outside, says, running))
        return scenario

    return add


# I2C


@limit("i2c.f_scl", BIAS, {}, {"low": 1320, "high": 1160}, "403.2 kHz", "400 kHz", "5.5.1.1.1")
@limit("i2c.t_low", BIAS, {}, {"low": 1240, "high": 1280, "su_sta": 680}, "1.24 µs", "1.3 µs")
@limit("i2c.t_high", BIAS, {"low": 2000, "high": 600}, {"low": 2000, "high": 520}, "520", "600 ns")
@limit("i2c.t_su_dat", BIAS, {"hd_dat": 1200}, {"low": 1320, "hd_dat": 1280}, "40 ns", "100 ns")
@limit("i2c.t_hd_sta", BIAS, {}, {"hd_sta": 520, "low": 1400}, "520 ns", "600 ns")
@limit("i2c.t_su_sta", BIAS, {}, {"su_sta": 520, "low": 1400, "buf": 1320}, "520 ns", "600 ns")
@limit("i2c.t_su_sto", BIAS, {}, {"su_sto": 520, "low": 1400}, "520 ns", "600 ns")
@limit("i2c.t_buf", BIAS, {}, {"buf": 1240, "low": 1400}, "1.24 µs", "1.3 µs")
def bus_times(board, times):
    I2C(**times).write(0x74, 0x15, 0x55).stop().write(0x74, 0x15).read(0x74, 0xFF).stop().play(
        board
    )


@limit("i2c.t_hd_dat", BIAS, (0x74, 0x15, -300), (0x74, 0x15, -360), "360 ns before", "300 ns")
@limit("i2c.t_hd_dat", MIXED, (0x2C, 0xA1, 50), (0x2C, 0xA1, 0), "as SCL fell", "50 ns", "6.6")
def data_hold(board, case):
    address, register, hold = case
    wire = I2C(low=1320).start()
    wire.bits(address >> 6).times["hd_dat"] = hold
    wire.bits(*(address >> bit & 1 for bit in reversed(range(6))), 0).times["hd_dat"] = 320
    wire.bits(1).byte(register).stop().play(board)
    assert [(each.data, each.acked) for each in board.transfers] == [([register], True)]


@limit("i2c.nack", BIAS, 1.8, 1.69, "0x74", "unpowered", "1.69 V", running=False)
def supply_for_i2c(board, volts):
    board.supply(volts)
    board.sleep(100e-6)
    attempt(board, 0x74, 0x15, 1)


@limit("i2c.nack", MIXED, 1, 0, "0x2c", "disabled", "ENB is low")
def enable_for_i2c(board, level):
    board.pin("enb", level)
    attempt(board, 0x2C, 0xA1, 1)


@limit("i2c.nack", BIAS, 0, 1, "0x28", "write protect", "5.5.1.1.3")
def write_protect(board, level):
    board.i2c.write(0x74, [0x00, 0x06])
    board.pin("wp", level)
    attempt(board, 0x28, 0x02, 0x80)


@limit("i2c.shifted_address", MIXED, 0x5A, 0x58, "0x58 is the 8-bit form", "use 0x2c")
@limit("i2c.shifted_address", MIXED, 0x17, 0x16, "0x2c is the 7-bit address")
@limit("i2c.shifted_address", BIAS, 0x67, 0x68, "0xe8 is the 8-bit form", "use 0x74")
def recorded_address(board, address):
    I2C().write(address).stop().play(board)


@limit("i2c.no_answer", PUMP, 0x77, 0x76, "0x76", "the chip is at 0x77")
def scripted_address(board, address):
    attempt(board, address, 0x01, 0x01)


@limit("i2c.broken_byte", BIAS, 0, 1, "after 1 of")
def bits_before_stop(board, count):
    I2C().write(0x74, 0x15).bits(*[1] * count).stop().play(board)


@limit("i2c.bus_held", BIAS, False, True, "held SDA low")
def last_byte_of_read(board, acked):
    I2C().write(0x74, 0x01).read(0x74).byte(0xFF, acked).stop().play(board)


@limit("i2c.model_differs", BIAS, 0x0F, 0x0E, "AVDD read 0x0e on the real chip and 0x0f on the")
def real_chip_reads(board, value):
    I2C().write(0x74, 0x03, acked=True).read(0x74, value, acked=True).stop().play(board)


@limit("i2c.model_differs", BIAS, True, False, "model acknowledged its address 0x74, the real")
def real_chip_answers_at_first(board, acked):
    I2C().write(0x74, acked=acked).stop().write(0x74, acked=True).stop().play(board)


@limit("i2c.model_differs", BIAS, True, False, "model acknowledged byte 1")
def real_chip_takes_byte(board, acked):
    I2C().write(0x74, acked=True).byte(0x15, acked).stop().play(board)


@limit("i2c.model_differs", MIXED, 1, 0, "real chip acknowledged its address 0x2c", "ENB is low")
def model_is_enabled(board, level):
    board.pin("en", level)
    I2C().write(0x2C, 0xA0, acked=True).stop().play(board)


# EasyScale


@limit("easyscale.t_es_delay", ONE_WIRE, {}, {"delay": 99_800}, "99.8 µs", "100 µs", "7.6")
@limit("easyscale.t_es_det", ONE_WIRE, {}, {"low": 259_960}, "259.96 µs", "260 µs")
@limit("easyscale.t_es_win", ONE_WIRE, {"delay": 740_000}, {"delay": 741_000}, "1.001 ms", "1 ms")
def detection(board, times):
    EasyScale().detect(**times).play(board)


@limit("easyscale.not_detected", ONE_WIRE, True, False, "PWM mode", "100 µs", "260 µs")
def pattern_before_frame(board, sent):
    wire = EasyScale().detect() if sent else EasyScale().set("en", 1, 2000 * US)
    wire.frame(300).play(board)


@limit("easyscale.not_detected", ONE_WIRE, 1, 0, "PWM was low")
def pwm_for_easyscale(board, level):
    board.pin("pwm", level)
    EasyScale().detect().frame(300).play(board)


@limit("easyscale.t_start", ONE_WIRE, {"start": 2000}, {"start": 1920}, "1.92 µs", "2 µs")
@limit("easyscale.t_eos", ONE_WIRE, {"end": 2000}, {"end": 1920}, "1.92 µs", "at least 2 µs")
@limit("easyscale.t_eos", ONE_WIRE, {"end": 360_000}, {"end": 360_120}, "360.12 µs", "most 360 µs")
@limit("easyscale.short_phase", ONE_WIRE, {"short": 2000}, {"short": 1920}, "1.92 µs", "2 µs")
@limit(
    "easyscale.long_phase", ONE_WIRE, {"long": 360_000}, {"long": 360_120}, "360.12 µs", "360 µs"
)
@limit("easyscale.bit_ratio", ONE_WIRE, {"long": 6000}, {"long": 5880}, "5.88 µs", "twice")
@limit("easyscale.address", ONE_WIRE, {"address": 0x8F}, {"address": 0x8E}, "0x8e", "0x8f")
@limit("easyscale.broken_frame", ONE_WIRE, {"count": 24}, {"count": 23}, "23 of its 24", "high")
@limit("easyscale.reserved_bits", ONE_WIRE, {"data": 511}, {"data": 512}, "0x0200", "code 0")
def frame_shape(board, shape):
    EasyScale().detect().frame(**{"data": 300} | shape).play(board)


@limit("easyscale.t_ackn", ONE_WIRE, 512, 500, "into an acknowledge", "512 µs")
def wait_for_acknowledge(board, microseconds):
    wire = EasyScale().detect().frame(0x400 + 300).wait((microseconds - 2) * US)
    wire.set("en", 0, 3000 * US).play(board)


@limit("easyscale.no_pause", ONE_WIRE, 420, 400, "a low of 2 ms", "2.5 ms", "410 µs")
def pause_after_long_low(board, microseconds):
    wire = EasyScale().detect().wait(50 * US).set("en", 0, 2000 * US).set("en", 1)
    wire.frame(300, start=microseconds * US).play(board)


@limit("easyscale.model_differs", ONE_WIRE, 500, 2, "model acknowledged code 20, the real chip not")
def real_acknowledge(board, microseconds):
    wire = EasyScale().detect().frame(0x400 + 10, end=500 * US).wait(20 * US)
    wire.frame(0x400 + 20, end=microseconds * US).play(board)


# PWM


@limit("pwm.frequency", BIAS, 100, 99.9, "99.9 Hz", "100 Hz to 25 kHz")
@limit("pwm.frequency", MIXED, 25e3, 25.1e3, "25.1 kHz", "6.3")
@limit("pwm.frequency", ONE_WIRE, 40e3, 39.9e3, "39.8", "40 kHz to 100 kHz")
@limit("pwm.frequency", ONE_WIRE, 100e3, 100.4e3, "100.4 kHz")
def steady_frequency(board, hertz):
    board.pin("en", 1)
    board.pwm(hertz, 0.5)
    board.sleep(1e-3)


@limit("pwm.frequency", MIXED, (40_000, 20_000), (39_920, 20_000), "25.05 kHz")
@limit("pwm.frequency", MIXED, (10_000_000, 500_000), (10_010_000, 500_000), "99.9 Hz")
@limit("pwm.duty", MIXED, (100_000, 1000), (100_000, 920), "0.92 %", "1 %")
def recorded_pwm(board, shape):
    pulses(*shape).play(board)


@limit("pwm.duty", MIXED, 0.01, 0.0099, "0.99 %", "1 %")
def steady_duty(board, duty):
    board.pwm(100, duty)
    board.sleep(1e-3)


@limit("pwm.with_easyscale", ONE_WIRE, 1, 0.99, "50 kHz", "8.3.7")
def duty_in_easyscale_mode(board, duty):
    board.easyscale.detect()
    board.pwm(50e3, duty)
    board.sleep(1e-3)


# EEPROM


@limit("eeprom.busy", MIXED, 50e-3, 49.8e-3, "50 ms", "holds SCL low", "7.6.10")
@limit("eeprom.busy", BIAS, 50e-3, 49.6e-3, "VCC was written", "50 ms")
def wait_before_access(board, seconds):
    address, register = (0x74, 0x01) if board.chip.name == BIAS else (0x2C, 0xA1)
    board.i2c.write(address, [register, 0x02])
    board.i2c.write(address, SAVE)
    board.sleep(seconds)
    board.i2c.write(address, [register, 0x02])


@limit("eeprom.save_lost", MIXED, 50e-3, 49.9e-3, "ENB went low 49.9", "50 ms")
def wait_before_disabling(board, seconds):
    board.i2c.write(0x2C, [0xA1, 0x02])
    board.i2c.write(0x2C, SAVE)
    board.sleep(seconds)
    board.pin("en", 0)
    board.sleep(1e-3)


@limit("eeprom.save_lost", BIAS, 50e-3, 49.9e-3, "fell to 0 V", "IVR")
def wait_before_power_cut(board, seconds):
    board.i2c.write(0x28, [0x00, 0x37])
    board.sleep(seconds)
    board.supply(0)
    board.sleep(1e-3)


@limit("eeprom.low_supply", BIAS, 2.5, 2.49, "2.49 V", "2.5 V")
def supply_for_save(board, volts):
    board.supply(volts)
    board.i2c.write(0x74, [0x15, 0x01])
    board.i2c.write(0x74, SAVE)


@limit("eeprom.pwm_high", MIXED, 50e-3, 49.9e-3, "PWMB was high", "7.6.10")
def wait_before_pwm(board, seconds):
    board.i2c.write(0x2C, [0xA1, 0x02])
    board.i2c.write(0x2C, SAVE)
    board.sleep(seconds)
    board.pin("pwm", 1)
    board.sleep(1e-3)


@limit("eeprom.unchanged", MIXED, 0x06, 0x05, "already held")
def value_saved(board, code):
    board.i2c.write(0x2C, [0xA1, code])
    board.i2c.write(0x2C, SAVE)


@limit("eeprom.unchanged", BIAS, 0x41, 0x40, "VCOM", "0x40", "IVR")
def vcom_saved(board, code):
    board.i2c.write(0x28, [0x00, code])


@limit("eeprom.endurance", MIXED, 1, 2, "number 1001", "1000")
def saves_after_999(board, count):
    for code in range(count):
        board.i2c.write(0x2C, [0xA1, code])
        board.i2c.write(0x2C, SAVE)
        board.finish_saves()


# Configuration


@limit("config.reserved_bits", BIAS, (0x74, 0x0A, 0x0F), (0x74, 0x0A, 0x10), "VGH", "18 V")
@limit("config.reserved_bits", BIAS, (0x74, 0x00, 0x0B), (0x74, 0x00, 0x12), "CONFIG", "0x10")
@limit("config.reserved_bits", PUMP, (0x77, 0x02, 0x3F), (0x77, 0x02, 0x40), "0 mA")
@limit("config.undefined_code", MIXED, (0x2C, 0xA0, 2), (0x2C, 0xA0, 3), "MODE", "2: analog")
@limit("config.unmapped_register", BIAS, (0x74, 0x15, 0), (0x74, 0x16, 0), "0x00 to 0x15 and 0xff")
@limit("config.unmapped_register", MIXED, (0x2C, 0xA5, 0), (0x2C, 0xA5, 0, 0), "0xa6 was written")
@limit("config.vcom_range", BIAS, (0x74, 0x14, 11), (0x74, 0x14, 12), "3.2/8 of AVDD and VMIN 3.2")
@limit("config.vgl_reach", BIAS, (0x74, 0x07, 10), (0x74, 0x07, 11), "-7.2 V", "8 V", "-7 V")
@limit("config.shutdown_code", PUMP, (0x77, 0x00, 0x22), (0x77, 0x00, 0x23), "0x23", "are 11")
@limit("config.assumption", BIAS, (0x74, 0x0F, 7), (0x74, 0x0F, 8), "FDIM", "three bits")
@limit("config.assumption", BIAS, (0x74, 0x12, 3), (0x74, 0x12, 2), "30 ms", "10 ms")
def written(board, transfer):
    board.i2c.write(transfer[0], transfer[1:])


@limit("config.unmapped_register", PUMP, (0x77, 0x03), (0x77, 0x04), "0x04 was read")
@limit("config.write_only", BIAS, (0x28, 0x00), (0x28, 0x02), "CR")
def read(board, place):
    board.i2c.write_read(place[0], [place[1]], 1)


@limit("config.vcom_range", BIAS, 9e-3, 10e-3, "VMAX must be above VMIN")
def wait_between_vmin_and_vmax(board, seconds):
    board.i2c.write(0x74, [0x14, 0x0F])
    board.sleep(seconds)
    board.i2c.write(0x74, [0x13, 0x0F])


@limit("config.assumption", MIXED, 0xA0, 0x00, "misprint", "7.6.14")
def eeprom_read_from(board, register):
    board.i2c.write(0x2C, [0xFF, 0x01])
    board.i2c.write_read(0x2C, [register], 3)


@limit("config.assumption", MIXED, 3.5, 3.49, "3.49 V", "3.5 V", "7.3.6", running=False)
def supply_for_lowering_uvlo(board, volts):
    board.supply(volts)
    board.pin("en", 1)
    board.i2c.write(0x2C, [0xA2, 0x02])
    board.sleep(5e-3)


@limit("config.assumption", BIAS, 5, 6, "AVDD was still rising", running=False)
def soft_start_of_avdd(board, code):
    board.supply(3.3)
    board.pin("en", 1)
    board.pin("pwm", 1)
    board.i2c.write(0x74, [0x05, code])
    board.sleep(70e-3)


@limit("config.assumption", BIAS, "grounded", "ok", "Toggling EN", running=False)
def string_after_toggling_en(board, state):
    board.string(6, "grounded")
    board.power_up()
    board.sleep(5e-3)
    board.pin("en", 0)
    board.string(6, state)
    board.sleep(1e-3)
    board.pin("en", 1)
    board.sleep(1e-3)


@limit("config.assumption", PUMP, True, False, "MAIN_DISP_CURRENT", "cleared")
def current_after_shutdown(board, rewritten):
    for data in ([0x00, 0x21], [0x02, 0x20], [0x00, 0x00], [0x00, 0x21]):
        board.i2c.write(0x77, data)
    if rewritten:
        board.i2c.write(0x77, [0x02, 0x20])


@limit("config.sample_rate", BIAS, 250, 400, "2.5 MHz", "START")
def sampling_of_a_start(board, sample):
    I2C(low=2000, high=2000).wait(10).write(0x74).stop().play(board, sample)


@limit("config.sample_rate", ONE_WIRE, 500, 2000, "500 kHz", "neither a 0 nor a 1")
def sampling_of_bits(board, sample):
    EasyScale().detect().frame(300).play(board, sample)


# Supply and protections


@limit("sequence.undervoltage", MIXED, 3.5, 3.49, "3.49 V", "3.5 V", "7.3.6", running=False)
@limit("sequence.undervoltage", BIAS, 1.8, 1.79, "1.79 V", "1.8 V", running=False)
@limit("sequence.undervoltage", ONE_WIRE, 2.3, 2.29, "2.29 V", "2.3 V", running=False)
@limit("sequence.undervoltage", PUMP, 2.4, 2.39, "2.39 V", "below 2.4 V")
def supply(board, volts):
    board.supply(volts)
    board.pin("en", 1)
    board.sleep(10e-3)


@limit("sequence.below_vdet", BIAS, 3.0, 2.99, "2.99 V", "3 V", "XAO")
def supply_against_vdet(board, volts):
    board.i2c.write(0x74, [0x11, 0x0B])
    board.supply(volts)
    board.sleep(10e-3)


@limit("sequence.thermal", BIAS, 149, 150, "150 °C")
@limit("sequence.thermal", MIXED, 149, 151, "151 °C", "150 °C", "7.3.10")
@limit("sequence.thermal", ONE_WIRE, 159, 160, "160 °C")
def temperature(board, celsius):
    board.pin("en", 1)
    board.temperature(celsius)
    board.sleep(1e-3)


@limit("sequence.rail_fault", BIAS, ("avdd", 0.7, 60e-3), ("avdd", 0.69, 60e-3), "69 %", "5.3.2.3")
@limit("sequence.rail_fault", BIAS, ("vgl", 0.5, 49.9e-3), ("vgl", 0.5, 50.1e-3), "VGL", "50 ms")
@limit("sequence.rail_fault", BIAS, ("vgh", 0.3, 1e-3), ("vgh", 0.29, 1e-3), "VGH", "short circuit")
@limit("sequence.rail_fault", BIAS, ("vcc", 0.7, 70e-3), ("vcc", 0.69, 70e-3), "VCC")
def sag(board, case):
    board.rail(*case[:2])
    board.sleep(case[2])


@limit("sequence.rail_fault", BIAS, 0.7, 0.69, "VCC was at 69 %", "waits", running=False)
def vcc_at_start(board, fraction):
    board.rail("vcc", fraction)
    board.supply(3.3)
    board.sleep(70e-3)


@limit("sequence.overcurrent", MIXED, 1.99e-3, 2.01e-3, "2 ms", "ILIM")
def overload(board, seconds):
    board.i2c.write(0x2C, [0xA5, 0x01])
    board.overcurrent(True)
    board.sleep(seconds)


@limit("sequence.overvoltage", BIAS, 0x01, 0x00, "30 V", "31 V")
def limit_against_31_volts(board, code):
    board.i2c.write(0x74, [0x0E, code])
    board.pin("pwm", 1)
    board.sleep(5e-3)


@limit("sequence.overvoltage", ONE_WIRE, 0, 20e-6, "26.5 V", "IFB1 is open, IFB2 is open")
def both_strings_open(board, seconds):
    board.power_up()
    for state, time in (("open", 20e-6 + seconds), ("ok", 1e-3)):
        board.string(1, state)
        board.string(2, state)
        board.sleep(time)


@limit("sequence.string_dropped", BIAS, 3.9e-3, 4.1e-3, "IFB3 is grounded")
def string_grounded(board, seconds):
    board.string(3, "grounded")
    board.sleep(seconds)


@limit("sequence.string_dropped", PUMP, 0x21, 0x61, "DM2 is open", "Open Lamp Detection")
def open_lamp(board, enable):
    board.string("dm2", "open")
    board.i2c.write(0x77, [0x00, enable, 0x00, 0x20])
    board.sleep(1e-3)


@limit("sequence.all_strings_dropped", MIXED, 5, 6, "CS6 is grounded", running=False)
def strings_grounded(board, count):
    for number in range(count):
        board.string(number + 1, "grounded")
    board.power_up()


@limit("sequence.never_lit", MIXED, 0.499, 0.501, "PWM was never high", "500 ms", running=False)
@limit("sequence.never_lit", ONE_WIRE, 0.499, 0.501, "PWM was never high", running=False)
def enabled_without_pwm(board, seconds):
    board.supply(5)
    board.pin("en", 1)
    board.sleep(seconds)


@limit("sequence.never_lit", BIAS, 0.499, 0.501, "EN was never high", running=False)
def pwm_without_enable(board, seconds):
    board.supply(3.3)
    board.pwm(200, 0.5)
    board.sleep(seconds)


@limit("sequence.never_lit", BIAS, 0x02, 0x82, "ADIS")
def rails_disabled(board, config):
    board.i2c.write(0x74, [0x00, config])
    board.pin("pwm", 1)
    board.sleep(0.6)


@limit("sequence.never_lit", PUMP, 1, 0, "MAIN_DISP_CURRENT at 0 mA")
def main_current(board, code):
    board.i2c.write(0x77, [0x00, 0x21, 0x00, code])
    board.sleep(0.6)
