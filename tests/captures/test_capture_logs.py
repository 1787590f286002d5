"""Decoded logs and kernel traces."""

import subprocess

import bus_files as bus
import capture_files as files
import pytest
from bus_files import SPELLINGS, THE_WRITE, assert_the_write, replayed, transfers

from edgelit.base.errors import InputError
from tests.support.boards import rules

PACKETS = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n"
RESULTS = "Time [s], Analyzer Name, Decoded Protocol Result\n"
EVENTS = 'name,type,start_time,duration,"ack","address","read","data"\n'


def packets(address, first, second):
    return f"{PACKETS}0.5,0,{address},{first},Write,ACK\n0.5002,0,{address},{second},Write,ACK\n"


def annotations(*phrases, prefix="i2c-1: ", step=0):
    spans = (f"{at * step}-{at * step + 9} " if step else "" for at in range(len(phrases)))
    return "".join(f"{span}{prefix}{each}\n" for span, each in zip(spans, phrases, strict=True))


def write(address, *data):
    sent = (phrase for byte in data for phrase in (f"Data write: {byte:02X}", "ACK"))
    return ("Start", "Write", f"Address write: {address:02X}", "ACK", *sent, "Stop")


def trace(*events, step=0.0005):
    lines = (
        f"  kworker/u8:2-71  [001] d..2. {100 + at * step:.6f}: {event}\n"
        for at, event in enumerate(events)
    )
    return "# tracer: nop\n#\n" + "".join(lines)


def i2c_write(address, data, bus=1, result=1):
    return (
        f"i2c_write: i2c-{bus} #0 a={address:03x} f=0000 l={len(data.split('-'))} [{data}]",
        f"i2c_result: i2c-{bus} n=1 ret={result}",
    )


def i2c_read(address, register, reply):
    return (
        f"i2c_write: i2c-1 #0 a={address:03x} f=0200 l=1 [{register}]",
        f"i2c_read: i2c-1 #1 a={address:03x} f=0201 l=1",
        *([f"i2c_reply: i2c-1 #1 a={address:03x} f=0201 l=1 [{reply}]"] if reply else []),
        "i2c_result: i2c-1 n=2 ret=2",
    )


SMBUS = (
    "smbus_write: i2c-1 a=074 f=0000 c=3 BYTE_DATA l=1 [1f]",
    "smbus_result: i2c-1 a=074 f=0000 c=3 BYTE_DATA wr res=0",
)
OTHER = "sched_switch: prev_comm=i2cset prev_pid=7 prev_prio=120 prev_state=D ==> next_pid=0"
TABLES = {
    "packets": packets("0x74", "0x03", "0x1F"),
    "packets with 8-bit addresses": packets("0xE8", "0x03", "0x1F"),
    "packets in decimal": packets("116", "3", "31"),
    "packets in ASCII": packets("t", "'3'", "'31'"),
    "packets in ASCII and hex": packets("t (0x74)", "'3' (0x03)", "'31' (0x1F)"),
    "packets in binary": packets("0b 0111 0100", "0b 0000 0011", "0b 0001 1111"),
    "packets with no numbers": packets("0x74", "0x03", "0x1F").replace(",0,", ",,"),
    "results": f"{RESULTS}0.2,I2C,Setup Write to [0xE8] + ACK\n0.2001,SPI,MOSI: 0x01\n"
    "0.2003,I2C,0x03 + ACK\n0.2006,I2C,0x1F + ACK\n",
    "events": f'{EVENTS}"I2C","start",0.1,4e-08,,,,\n'
    '"I2C","address",0.10001,8e-05,true,0x74,false,\n'
    '"Async Serial","data",0.10005,1e-5,,,,0x55\n"I2C","data",0.1001,8e-05,true,,,0x03\n'
    '"I2C","data",0.1002,8e-05,true,,,0x1F\n"I2C","stop",0.1003,4e-08,,,,\n',
    "annotations in a table": "Id,Time[ns],0:I2C: Address/Data\n"
    + "".join(f"{at},{at}00000.00,{each}\n" for at, each in enumerate(write(0x74, 3, 0x1F))),
    "a row for each message": "Time (ms),Address,R/W,Data,ACK\n1.5,74,W,03 1F,ACK\n",
}
LINES = {
    "sigrok-cli": annotations(*write(0x74, 3, 0x1F)),
    "sigrok-cli with samples": annotations(*write(0x74, 3, 0x1F), step=200),
    "sigrok-cli's bytes alone": annotations(
        "Address write: 74", "Data write: 03", "Data write: 1F"
    ),
    "PulseView": annotations(*"01" * 700, prefix="I²C: Bits: ", step=2)
    + "".join(
        reversed(
            annotations(*write(0x74, 3, 0x1F), prefix="I²C: Address/Data: ", step=200).splitlines(1)
        )
    ),
    "Saleae's phrases": "Setup Write to [0xE8] + ACK\n0x03 + ACK\n0x1F + ACK\n",
    "ftrace": trace(SMBUS[0], *i2c_write(0x74, "03-1f"), SMBUS[1]),
    "ftrace of an SMBus adapter": trace(*SMBUS),
    "ftrace among other events": trace(*[OTHER] * 1200, *i2c_write(0x74, "03-1f"), OTHER),
    "ftrace with no results": trace(i2c_write(0x74, "03-1f")[0]),
    "trace-cmd": "cpus=4\n  i2cset-9 [001]  5.000001: i2c_write:     i2c-1 #0 a=074 f=0000 l=2 "
    "[03-1f]\n  i2cset-9 [001]  5.000401: i2c_result:    i2c-1 n=1 ret=1\n",
    "trace-cmd's raw fields": trace(
        "i2c_write: [FAILED TO PARSE] adapter_nr=1 msg_nr=0 addr=116 "
        "flags=0 len=2 buf=ARRAY[03, 1f]",
        "i2c_result: adapter_nr=1 nr_msgs=1 ret=1",
    ),
    "perf": " i2cset 9 [001] 5.000001: i2c:i2c_write: i2c-1 #0 a=074 f=0000 l=2 [03-1f]\n",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("layout", TABLES)
def test_each_table_in_each_spelling(layout, spelling, saved):
    change, encoding = SPELLINGS[spelling]
    assert_the_write(replayed(saved(change(TABLES[layout]), encoding)))


@pytest.mark.parametrize(("encoding", "point"), [("utf-8", "."), ("utf-16", ","), ("cp1252", ".")])
@pytest.mark.parametrize("layout", LINES)
def test_each_listing_in_each_encoding(layout, encoding, point, saved):
    text = LINES[layout].replace(".", point).replace("\n", "\r\n")
    assert_the_write(replayed(saved(text, encoding)))


@pytest.mark.needs("sigrok-cli")
@pytest.mark.parametrize("options", [(), ("-A", "i2c=addr-data", "--protocol-decoder-samplenum")])
def test_what_sigrok_prints_of_a_capture_replays_as_the_capture_does(options, saved, tmp_path):
    drawing = bus.wire().write(0x74, 3, 0x1F, acked=True).stop().write(0x50).stop()
    drawing.write(0x74, 3, acked=True).read(0x74, 0x1F, acked=True).stop()
    session = files.write_zip(tmp_path / "a.sr", files.session(bus.samples(drawing), rate="2 MHz"))
    command = ["sigrok-cli", "-i", session, "-P", "i2c:scl=SCL:sda=SDA", *options]
    board = replayed(saved(subprocess.run(command, capture_output=True, check=True).stdout))
    assert len(board.transfers) == 4
    assert (transfers(board), rules(board)) == (
        transfers(replayed(session)),
        ["i2c.shifted_address"],
    )


def starts_ms(board):
    return [round((each.time_s - board.transfers[0].time_s) * 1e3, 3) for each in board.transfers]


def test_transfers_come_at_the_logs_times(saved):
    rows = "".join(
        f"{0.4 + n * 4e-4 + at * 2e-4:.6f},{n},0x74,{byte},Write,ACK\n"
        for n in range(10)
        for at, byte in enumerate(("0x03", "0x1F"))
    )
    board = replayed(saved(PACKETS + rows))
    assert (transfers(board), board.findings) == (THE_WRITE * 10, [])
    assert starts_ms(board) == [round(n * 0.4, 3) for n in range(10)]
    assert starts_ms(replayed(saved(trace(*SMBUS, *SMBUS, step=0.01)))) == [0, 20]


def test_a_full_bus_at_400_khz_keeps_its_times(saved):
    rows = "".join(
        f"{n * 80 + at * 22.5}e-6,{n},0x74,{byte},Write,ACK\n"
        for n in range(5)
        for at, byte in enumerate(("0x03", "0x1F"))
    )
    board = replayed(saved(PACKETS + rows))
    assert (starts_ms(board), board.findings) == ([0, 0.08, 0.16, 0.24, 0.32], [])


def test_samples_are_times_only_with_a_rate(saved):
    path = saved(annotations(*write(0x74, 3, 0x1F) * 2, step=1000))
    assert starts_ms(replayed(path, rate_hz=1e6)) == [0, 9]
    assert "no rate is given, so its transfers are sent 1 ms apart" in replayed(path).notes


def test_times_too_close_for_the_bus_blame_nothing_and_shorten_no_pause(saved):
    lines = trace(*i2c_write(0x74, "03-1f") * 20, step=1e-6).splitlines(keepends=True)
    last = trace(*i2c_write(0x74, "03-1f")).replace(" 100.00", " 100.01")
    board = replayed(saved("".join(lines) + last))
    assert (len(board.transfers), board.findings) == (21, [])
    assert starts_ms(board)[-1] - starts_ms(board)[-2] == pytest.approx(10 - 0.038, abs=0.001)


@pytest.mark.parametrize(("step", "found"), [(23, []), (9, ["i2c.f_scl"])])
def test_the_times_of_bytes_can_show_a_fast_clock(step, found, saved):
    rows = (f"{at * step}e-6,0,0x74,{byte},Write,ACK\n" for at, byte in enumerate((3, 31, 2)))
    assert rules(replayed(saved(PACKETS + "".join(rows)))) == found


def test_a_log_without_times_lets_a_save_end(saved):
    text = annotations(*write(0x74, 3, 0x1F), *write(0x74, 0xFF, 0x80), *write(0x74, 3, 0x10))
    board = replayed(saved(text))
    assert (board.eeprom["AVDD"], board.registers["AVDD"], board.findings) == (0x1F, 0x10, [])


def test_a_log_with_times_shows_a_write_during_a_save(saved):
    events = (*i2c_write(0x74, "03-1f"), *i2c_write(0x74, "ff-80"), *i2c_write(0x74, "03-10"))
    assert rules(replayed(saved(trace(*events)))) == ["eeprom.busy"]


def test_the_logs_controller_waits_while_the_model_holds_the_clock(saved):
    events = (*i2c_write(0x2C, "a1-09"), *i2c_write(0x2C, "ff-80"), *i2c_read(0x2C, "a1", "09"))
    board = replayed(saved(trace(*events)), chip="tps61177a")
    assert transfers(board)[2:] == [(0x2C, False, [0xA1]), (0x2C, True, [9])]
    assert not [rule for rule in rules(board) if rule.startswith("i2c.")]


@pytest.mark.parametrize(("reply", "differs"), [("1f", False), ("1e", True), (None, False)])
def test_logged_data_is_compared_with_the_models(reply, differs, saved):
    board = replayed(saved(trace(*i2c_write(0x74, "03-1f"), *i2c_read(0x74, "03", reply))))
    assert rules(board) == ["i2c.model_differs"] * differs
    assert all("AVDD read 0x1e on the real chip and 0x1f" in f.message for f in board.findings)


@pytest.mark.parametrize(
    "text",
    [
        trace(*i2c_write(0x74, "03-1f", result=-6)),
        trace(SMBUS[0], SMBUS[1].replace("res=0", "res=-121")),
        annotations("Start", "Address write: 74", "NACK", "Stop"),
        f"{PACKETS}0.1,,0xE8,,Write,NAK\n",
    ],
)
def test_an_address_that_only_the_model_acknowledges(text, saved):
    board = replayed(saved(text))
    assert (transfers(board), rules(board)) == ([(0x74, False, [])], ["i2c.model_differs"])


def test_a_byte_that_only_the_model_acknowledges(saved):
    text = packets("0x74", "0x03", "0x1F").removesuffix("ACK\n") + "NAK\n"
    assert rules(replayed(saved(text))) == ["i2c.model_differs"]


def test_a_controller_recorded_with_no_chip_on_its_bus(saved):
    assert_the_write(replayed(saved(annotations(*write(0x74, 3, 0x1F)).replace("ACK", "NACK"))))


def test_a_logged_scan_is_not_blamed(saved):
    probes = (("Start", f"Address write: {at:02X}", "NACK", "Stop") for at in range(0x73, 0x78))
    assert rules(replayed(saved(annotations(*(each for probe in probes for each in probe))))) == []


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        (["write: {} c=0 QUICK l=0 []"], [(False, [])]),
        (["write: {} c=5 BYTE l=0 []"], [(False, [5])]),
        (["write: {} c=5 WORD_DATA l=2 [34-12]"], [(False, [5, 0x34, 0x12])]),
        (["write: {} c=5 BLOCK_DATA l=3 [02-aa-bb]"], [(False, [5, 2, 0xAA, 0xBB])]),
        (["write: {} c=5 I2C_BLOCK_DATA l=3 [02-aa-bb]"], [(False, [5, 0xAA, 0xBB])]),
        (["read: {} c=0 BYTE", "reply: {} c=0 BYTE l=1 [07]"], [(True, [7])]),
        (
            ["read: {} c=5 I2C_BLOCK_DATA", "reply: {} c=5 I2C_BLOCK_DATA l=3 [02-aa-bb]"],
            [(False, [5]), (True, [0xAA, 0xBB])],
        ),
    ],
)
def test_each_smbus_protocol_is_put_on_the_wire_as_the_kernel_does(events, expected, saved):
    lines = [f"smbus_{each}".format("i2c-0 a=040 f=0000") for each in (*events, "result: {} res=0")]
    assert transfers(replayed(saved(trace(*lines)))) == [(0x40, *each) for each in expected]


@pytest.mark.parametrize(
    ("events", "says"),
    [
        (i2c_write(0x74, "03-1f", result=-110), "failed with error -110"),
        ((*i2c_write(0x74, "03-1f"), "\nCPU:1 [LOST 12 EVENTS]"), "The kernel lost some events"),
        ((f"i2c_write: i2c-1 #0 a=050 f=0000 l=70 [{'-'.join(['00'] * 64)}]",), "first 64 bytes"),
    ],
)
def test_what_a_trace_lacks_is_named(events, says, saved):
    (finding,) = replayed(saved(trace(*events))).findings
    assert (finding.rule, says in finding.message) == ("config.capture_gap", True)


def test_the_bus_is_the_chosen_one_or_the_only_one_with_the_chip(saved):
    path = saved(trace(*i2c_write(0x1A, "00", bus=0), *i2c_write(0x74, "03-1f", bus=12)))
    assert_the_write(replayed(path))
    assert "only i2c-12 has the chip's address" in replayed(path).notes
    assert transfers(replayed(path, bus=0)) == [(0x1A, False, [0])]
    with pytest.raises(InputError, match="has no bus '2'; it has i2c-0, i2c-12"):
        replayed(path, bus=2)
    with pytest.raises(InputError, match="has several buses: i2c-0, i2c-12; choose one with bus="):
        replayed(path, chip="tps61177a")


def test_an_address_that_may_have_seven_bits_or_eight(saved):
    path = saved(packets("0x58", "0xA1", "0x09"))
    board = replayed(path, chip="tps61177a")
    assert board.registers["CS"] == 9
    assert "8 bits, so that its 0x58 is 0x2c; address_bits=7 says otherwise" in board.notes
    assert replayed(path, chip="tps61177a", address_bits=7).transfers[0].address == 0x58


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (packets("0x74", "0x03", "0x1FF"), ":3: '0x1FF' is not a byte"),
        (
            packets("0x74", "0x03", "0x1F")[:-12],
            ":3: the heading has 6 columns, but this row has 4",
        ),
        (packets("0x74", "3", "4").replace("0.5002", "soon"), ":3: 'soon' is not a time"),
        (annotations("Address write: 74", "Data write: 1G"), ":2: '0x1G' is not a byte"),
        (annotations("Data write: 03", "Data write: 1F"), "a decoded log with no I2C address"),
        (
            packets("0x74", "3", "4").replace(",Write,", ",Sent,"),
            ":2: 'Sent' is neither a read nor",
        ),
        (TABLES["events"].replace('"data",0.1002', '"dta",0.1002'), ":6: 'dta' is no event of I2C"),
        (trace(OTHER), "is a kernel trace with no i2c or smbus transfer"),
        (trace("i2c_write: i2c-1 #0 a=074 f=0000 l=2 [0xffff0000hD]"), ":3: this event does not"),
        (trace("i2c_write: i2c-1 #0 a=074"), ":3: this event has no flags"),
        ("Time,Address,R/W,Data\n1,0x74,W,0x03\n2,0x74,W,0x1F\n", "where a transfer begins"),
    ],
)
def test_a_bad_log_is_refused(text, cause, saved):
    with pytest.raises(InputError, match=cause):
        replayed(saved(text))


def test_a_log_for_a_chip_without_i2c(saved):
    with pytest.raises(InputError, match="this chip has no I2C interface"):
        replayed(saved(trace(*SMBUS)), chip="tps61162d")
