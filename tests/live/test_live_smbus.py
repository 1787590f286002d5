"""The in-process stand-in for smbus2, and with it what each SMBus call puts on the wire."""

import errno
import inspect
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import smbus2
from smbus2 import i2c_msg

from edgelit import InputError
from edgelit.bench.i2c_dev import I2C_SLAVE, I2C_TIMEOUT, Adapter, Device, packet_error_code
from edgelit.live import SMBus

CHIP = 0x74


@pytest.fixture
def board(edgelit_board):
    return edgelit_board("tps65154")


@pytest.fixture
def bus(board):
    with SMBus(board) as bus:
        yield bus


def wire(board):
    return [("r" if each.read else "w", *each.data) for each in board.transfers]


def error_of(call, *arguments):
    with pytest.raises(OSError) as caught:
        call(*arguments)
    return caught.value.errno


# From 00h the registers hold 02 03 02 0F 01 04 02 09.
@pytest.mark.parametrize(
    ("method", "arguments", "result", "traffic"),
    [
        ("write_quick", (), None, [("w",)]),
        ("read_byte", (), 2, [("r", 2)]),
        ("write_byte", (3,), None, [("w", 3)]),
        ("read_byte_data", (3,), 15, [("w", 3), ("r", 15)]),
        ("write_byte_data", (3, 31), None, [("w", 3, 31)]),
        ("read_word_data", (3,), 0x010F, [("w", 3), ("r", 15, 1)]),
        ("write_word_data", (3, 0x021F), None, [("w", 3, 31, 2)]),
        ("process_call", (1, 0x0203), 0x010F, [("w", 1, 3, 2), ("r", 15, 1)]),
        ("read_block_data", (1,), [2, 15, 1], [("w", 1), ("r", 3, 2, 15, 1)]),
        ("write_block_data", (2, [31, 1]), None, [("w", 2, 2, 31, 1)]),
        ("block_process_call", (2, [31]), [4], [("w", 2, 1, 31), ("r", 1, 4)]),
        ("read_i2c_block_data", (2, 3), [2, 15, 1], [("w", 2), ("r", 2, 15, 1)]),
        ("write_i2c_block_data", (3, [31, 2]), None, [("w", 3, 31, 2)]),
    ],
)
def test_each_call_makes_its_smbus_transfer(bus, board, method, arguments, result, traffic):
    assert getattr(bus, method)(CHIP, *arguments) == result
    assert wire(board) == traffic


def test_no_method_of_smbus2_is_missing_or_takes_other_arguments():
    for name, theirs in vars(smbus2.SMBus).items():
        if callable(theirs) and not name.startswith("_"):
            ours = vars(SMBus)[name]
            assert [*inspect.signature(ours).parameters] == [*inspect.signature(theirs).parameters]


def test_combined_transfers_fill_each_read(bus):
    avdd, vcom = i2c_msg.read(CHIP, 2), i2c_msg.read(0x28, 1)
    bus.i2c_rdwr(i2c_msg.write(CHIP, [3]), avdd, i2c_msg.write(0x28, [0]), vcom)
    assert (list(avdd), list(vcom)) == ([0x0F, 0x01], [0x40])


def test_errors_are_those_of_linux(bus):
    assert error_of(bus.read_byte, 0x75) == errno.ENXIO
    assert error_of(bus.read_byte, 0xE8) == errno.EINVAL
    assert error_of(bus.i2c_rdwr) == errno.EINVAL
    assert error_of(bus.i2c_rdwr, i2c_msg.read(CHIP, 8193)) == errno.EINVAL
    with pytest.raises(ValueError, match="32 bytes"):
        bus.write_i2c_block_data(CHIP, 0, [0] * 33)
    bus.close()
    assert error_of(bus.read_byte, CHIP) == errno.EBADF


@pytest.mark.parametrize("count", [0, 33])
def test_a_block_count_out_of_range_is_a_protocol_error_and_frees_the_bus(bus, count):
    bus.write_byte_data(CHIP, 0x15, count)
    assert error_of(bus.read_block_data, CHIP, 0x15) == errno.EPROTO
    assert bus.read_byte_data(CHIP, 3) == 0x0F


@pytest.mark.parametrize(("hundredths", "times_out"), [(4, True), (6, False)])
def test_the_timeout_is_held_against_a_stretch_of_50_ms(edgelit_board, hundredths, times_out):
    device = Device(Adapter(edgelit_board("tps61177a"), real_time=False))
    device.configure(I2C_SLAVE, 0x2C)
    device.configure(I2C_TIMEOUT, hundredths)
    device.write(b"\xff\x80")
    if times_out:
        assert error_of(device.write, b"\xa1") == errno.ETIMEDOUT
    device.write(b"\xa1")
    assert device.read(1) == b"\x05"


def test_the_packet_error_code_has_the_check_value_of_crc8_smbus():
    assert packet_error_code(b"123456789") == 0xF4


def test_a_pec_is_sent_and_checked(bus, board):
    bus.pec = True
    bus.write_byte_data(CHIP, 0x14, 7)
    assert wire(board) == [("w", 0x14, 7, packet_error_code(b"\xe8\x14\x07"))]
    assert error_of(bus.read_byte_data, CHIP, 0x14) == errno.EBADMSG
    # The chip knows nothing of PEC, but the register after 14h can be made to hold the right one.
    board.i2c.write(CHIP, [0x15, packet_error_code(b"\xe8\x14\xe9\x07")])
    assert bus.read_byte_data(CHIP, 0x14) == 7


@pytest.mark.parametrize(("real_time", "control"), [(False, 0x80), (True, 0x00)])
def test_real_time_passes_only_when_asked_for(board, real_time, control):
    bus = SMBus(board, real_time=real_time)
    bus.write_byte_data(CHIP, 0xFF, 0x80)
    time.sleep(0.06)
    assert bus.read_byte_data(CHIP, 0xFF) == control


@pytest.fixture
def wall_clock(monkeypatch):
    """Real time, which moves only when the test adds to its one element."""
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    return now


def test_a_sleep_counts_when_each_access_has_a_bus_of_its_own(board, wall_clock):
    with SMBus(board, real_time=True) as bus:
        bus.write_i2c_block_data(CHIP, 0x03, [0x1F])
        bus.write_byte_data(CHIP, 0xFF, 0x80)
    wall_clock[0] += 0.3
    SMBus(board, real_time=True).write_byte_data(CHIP, 0x03, 0x10)
    assert (board.saves, board.findings) == (1, [])


def test_a_sleep_counts_once_however_many_buses_there_are(board, wall_clock):
    buses, start = [SMBus(board, real_time=True) for _ in range(3)], board.now
    wall_clock[0] += 0.3
    for bus in buses:
        bus.write_quick(CHIP)
    assert board.now - start == pytest.approx(0.3, abs=1e-3)


def test_a_drivers_last_sleep_counts(board, wall_clock):
    with SMBus(board, real_time=True) as bus:
        bus.write_byte_data(CHIP, 0xFF, 0x80)
        wall_clock[0] += 0.3
    assert board.saves == 1


@pytest.mark.parametrize("shared", [False, True])
def test_threads_take_turns(board, bus, shared):
    def read(address, register):
        mine = bus if shared else SMBus(board, real_time=True)
        return {mine.read_byte_data(address, register) for _ in range(30)}

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor() as pool:
            assert list(pool.map(read, (CHIP, 0x28), (3, 0))) == [{0x0F}, {0x40}]
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("choice", [121, "121", "EREMOTEIO", "eremoteio"])
def test_the_errno_of_a_nack_can_be_chosen(board, choice):
    assert error_of(SMBus(board, nack_errno=choice).read_byte, 0x75) == 121


@pytest.mark.parametrize("choice", [0, -121, 4096, "EREMOTE_IO", "", True])
def test_what_is_no_errno_is_refused(board, choice):
    with pytest.raises(InputError, match="is not an errno"):
        SMBus(board, nack_errno=choice)


def test_a_users_own_test_gets_the_fixture(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "import sys\n"
        "PLUGIN = {'edgelit', 'moved', 'live', 'pytest_plugin'}\n"
        "def test_nothing_is_loaded_yet():\n"
        "    ours = {name for name in sys.modules if name.startswith(('edgelit', 'smbus'))}\n"
        "    assert {name.split('.')[-1] for name in ours} <= PLUGIN\n"
        "def test_default(edgelit_board):\n"
        "    assert edgelit_board('tps60251').i2c.write_read(0x77, [2], 1) == b'\\0'\n"
        "    assert edgelit_board('tps60251', power_up=False).now == 0\n"
    )
    run = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True)
    assert b"2 passed" in run.stdout
