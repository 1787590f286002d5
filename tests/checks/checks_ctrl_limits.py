"""Scenarios for the rules of the TPS61165, whose one pin carries enable, PWM and EasyScale."""

from checks_limits import ONE_PIN, limit

from tests.support.waves import US, EasyScale, msb_first, pulses


@limit("easyscale.t_start", ONE_PIN, {"start": 2000}, {"start": 1920}, "CTRL was high for 1.92 µs")
@limit("easyscale.t_eos", ONE_PIN, {"end": 2000}, {"end": 1920}, "1.92 µs after the address byte")
@limit("easyscale.t_eos", ONE_PIN, {"end": 360_000}, {"end": 360_120}, "360.12 µs", "most 360 µs")
@limit("easyscale.short_phase", ONE_PIN, {"short": 2000}, {"short": 1920}, "1.92 µs", "2 µs")
@limit("easyscale.long_phase", ONE_PIN, {"long": 360_000}, {"long": 360_120}, "360.12 µs")
@limit("easyscale.bit_ratio", ONE_PIN, {"long": 6000}, {"long": 5880}, "Bit 15", "5.88 µs")
def address_byte(board, times):
    EasyScale().detect().bytes(0x72, **times).bytes(14).play(board)


@limit("easyscale.t_start", ONE_PIN, {"start": 2000}, {"start": 1920}, "before the data byte")
@limit("easyscale.t_eos", ONE_PIN, {"end": 2000}, {"end": 1920}, "1.92 µs after a frame")
def data_byte(board, times):
    EasyScale().detect().bytes(0x72).bytes(14, **times).play(board)


@limit("easyscale.address", ONE_PIN, [0x72, 14], [0x58, 14], "0x58, not 0x72")
@limit(
    "easyscale.address", ONE_PIN, [0x72, 14], [0x4E, 14], "least significant bit first, not most"
)
@limit("easyscale.address", ONE_PIN, [0x72, 31], [0x72, 32], "0x20", "A1 or A0", "code is 31")
@limit("easyscale.broken_frame", ONE_PIN, [0x72, 14], [0x72, 0x72, 14], "address came again")
def frame_of(board, data):
    EasyScale().detect().bytes(*data).play(board)


@limit("easyscale.broken_frame", ONE_PIN, 1, 0, "15 of its 16", "an end of stream and a start")
def ends_between_the_bytes(board, count):
    wire = EasyScale().detect()
    (wire.bytes(0x72, 14) if count else wire.bits(msb_first(0x72) + msb_first(14))).play(board)


@limit("easyscale.t_ackn", ONE_PIN, 512, 500, "CTRL was driven low", "512 µs")
def low_after_a_request(board, microseconds):
    wire = EasyScale().detect().bytes(0x72, 0x8E).wait((microseconds - 2) * US)
    wire.lows("en", [(3 * US, 0)]).play(board)


@limit("easyscale.not_detected", ONE_PIN, True, False, "PWM mode", "CTRL must be high")
def frame_after_waking(board, detection):
    wire = EasyScale().detect() if detection else EasyScale().set("en", 1, 2000 * US)
    wire.bytes(0x72, 14).play(board)


@limit("easyscale.leaving_zero", ONE_PIN, 1, 0, "from 0 to 14", "destroyed")
def code_before_14(board, code):
    EasyScale().detect().bytes(0x72, code, 0x72, 14).play(board)


@limit("easyscale.leaving_zero", ONE_PIN, True, False, "2.5 ms")
def shutdown_after_code_0(board, shutdown):
    board.easyscale.detect()
    board.easyscale.send(0)
    if shutdown:
        board.easyscale.shutdown()
        board.easyscale.detect()
    board.easyscale.send(14)


@limit("pwm.frequency", ONE_PIN, 5000, 4990, "4.99 kHz", "5 kHz to 100 kHz", "detection")
@limit("pwm.frequency", ONE_PIN, 100e3, 101e3, "5 kHz to 100 kHz")
def wave_on_ctrl(board, hertz):
    board.pwm(hertz, 0.5)
    board.sleep(3e-3)


@limit("pwm.frequency", ONE_PIN, 200 * US, 201 * US, "5 kHz to 100 kHz")
@limit("pwm.frequency", ONE_PIN, 200 * US, 10_000 * US, "100 Hz", "shut the chip down")
def pulses_on_ctrl(board, period):
    pulses(period, period // 2, 12).play(board)


@limit("pwm.with_easyscale", ONE_PIN, 1, 0.99, "CTRL carried PWM at 50 kHz")
def wave_after_the_detection(board, duty):
    board.easyscale.detect()
    board.pwm(50e3, duty)
    board.sleep(1e-3)


@limit("sequence.overvoltage", ONE_PIN, "ok", "open", "38 V", "string is open", "shut down")
def the_string(board, state):
    board.string("led", state)
    board.power_up()
