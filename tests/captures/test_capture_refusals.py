import gzip
import os
import struct
import zipfile

import capture_files as files
import pytest
from capture_files import read, write_fst, write_zip

from edgelit.base.errors import InputError
from edgelit.captures import open_capture

VCD, CSV = files.vcd(), files.logic2()


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    message = str(caught.value)
    assert message.startswith(str(path))
    assert message.isprintable()
    return message.removeprefix(str(path))


CASES = [
    ("", ": is empty"),
    ("\ufeff \r\n", ": is empty"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ": is not a capture"),
    ("supply 3.3V\nsleep 60ms\n", ": is not a capture"),
    ('name,type,start_time\n"I2C","start",0.1\n', ": is a decoded log with no I2C address"),
    (b"\x17\x08Dtracing6\0", ": is trace-cmd's binary record; save what `trace-cmd report` prints"),
    (b"\x0f\x0f:WFM#003\0", ": is a Tektronix waveform; save the waveform as CSV"),
    (b"\x7f\x01\n\x01\nData save2\0", ": is a session of Saleae Logic 1"),
    ("$timescale 1ns $end\n" + "$var\n" * 250_001, ": declares more than the limit of 250,000"),
    (b"<SALEAE>\0\0\0\0", ": is Saleae's binary export"),
    (gzip.compress(VCD.encode(), mtime=0), ": is compressed with gzip"),
    ("x" * 2_000_000, ":1: the line is over a million characters long"),
    (VCD[:50], ":3: is truncated: '$var' has no $end"),
    (VCD[: VCD.index("$upscope")], ": is truncated: it ends before $enddefinitions"),
    (VCD[: VCD.index("#0")], ": is truncated: it has a header and no values"),
    (VCD[:-2], ":24: is truncated: the last value names no variable"),
    (VCD.replace("#6", "#1"), ":16: time runs backwards, from #3 to #1"),
    (VCD.replace("#6", "#6\x1b"), ":16: '#6?' is not a time"),
    (VCD.replace("#6", "#6 1%"), ":16: no $var declares the code '%'"),
    (VCD.replace("#6", "#6 what"), ":16: no $var declares the code 'hat'"),
    (VCD.replace("#6", "#6 ?"), ":16: '?' is neither a time nor a value"),
    (VCD.replace("#10", "#86400000001"), ": lasts longer than the limit of 24 hours"),
    (VCD.replace("1 us", "0 us"), ":1: '0us' is not a timescale"),
    (VCD.replace("$timescale 1 us $end", ""), ": has no $timescale"),
    (VCD.replace("wire 1", "real 64"), ": has no channels of levels or volts"),
    (VCD.replace("1!", "x!").replace("0!", "x!"), ": the channel for scl is never 0 or 1"),
    ("Time [s],SCL,SDA\n", ": is truncated: it has a heading and no rows"),
    (CSV[:-3], ":7: the heading has 3 columns, but this row has 2; is the file truncated?"),
    (CSV.replace(".", ","), ":2: the heading has 3 columns, but this row has 4"),
    (CSV.replace("0.000006", "0.000001"), ":5: time runs backwards, from '0.000003000' to"),
    ("Time [s],SCL,SDA\n0.00,1,1\n0.00,1,0\n", ": time stands still: every row is at '0.00'"),
    (files.sigrok_comments() + "samples,logic,logic\n0,1,1\n0,1,0\n", ": time stands still"),
    (CSV.replace("0.000006000", "nan"), ":5: 'nan' is not a time"),
    (CSV.replace("0.000000000", "#N/A"), ":2: '#N/A' is not a time"),
    (CSV.replace("0.000006000", "1e999999"), ":5: '1e999999' is not a time"),
    (CSV.replace("6000,1", "6000,0.5"), ":5: 'SCL' is '0.5', not 0 or 1"),
    (CSV.replace("0.000010000", "90000"), ": lasts longer than the limit of 24 hours"),
    ("Time [s],A\n0.0,on\n0.1,off\n", ": has no channels of levels or volts"),
    (files.logic2_iso().replace("-05T", "-35T"), ":5: '2023-05-35T00"),
    (files.sigrok_csv()[:-3], ":14: the heading has 2 columns, but this row has 1"),
    (files.sigrok_csv().replace("1 MHz", "0 Hz"), ": states a sample rate of 0 Hz"),
    (files.sigrok_csv().replace("1 MHz", "fast"), ": 'fast' is not a sample rate"),
    (
        "t (ns);SCL\n0;1\n20.000;0\n27.500;1\n",
        ": the time '20.000' may have a separator of thousands",
    ),
    (
        "Time,A,B\n(min),(V),(V)\n0,0,3\n1,3,0\n",
        ": states no sample rate, and has no column of times",
    ),
    ("t,EN,t,PWM\n0,0,0,0\n,1,1,1\n2,0,2,0\n", ":3: '' is not a time"),
    (files.sigrok_csv(heading="").replace("1,1", "n/a,1", 1), ":4: 'SCL' is 'n/a', not 0 or 1"),
    ("logic,logic\n1,1\n", ": states no sample rate"),
]


@pytest.mark.parametrize(("content", "cause"), CASES, ids=[cause for _, cause in CASES])
def test_bad_text(content, cause, saved):
    assert refusal(saved(content)).startswith(cause)


def test_a_format_that_only_its_name_gives_away(tmp_path):
    (tmp_path / "a.psdata").write_bytes(bytes(range(256)))
    assert refusal(tmp_path / "a.psdata") == ": is a PicoScope session; save the waveform as CSV"


def test_24_hours_are_allowed(saved):
    assert read(saved(VCD.replace("#10", "#86400000000")))[-1] == (86_400, "scl", 0)


def test_what_is_no_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert refusal(tmp_path / "none") == ": cannot be read: No such file or directory"
    assert refusal(tmp_path) == ": cannot be read: it is a folder"
    assert "a pipe or device" in refusal(tmp_path / "pipe")


@pytest.mark.parametrize("rate", [0, -1, 99, 1.1e12, float("nan"), float("inf")])
def test_an_absurd_given_rate(rate, saved):
    assert "the rate must be from 100 Hz to 1 THz" in refusal(saved(CSV), rate_hz=rate)


def _without(members, name):
    return {key: value for key, value in members.items() if key != name}


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"a.txt": "text"}, "not a sigrok session"),
        ({"meta.json": "{}"}, "is a Saleae session"),
        (files.session() | {"version": "3"}, "of version '3'"),
        (files.session() | {"metadata": "[global]"}, "describes no device"),
        (files.session() | {"metadata": " " * 2**21}, "more than the limit of 1 MiB"),
        (files.session() | {"metadata": "[device 1]\nunitsize=0"}, "impossible unitsize"),
        (files.session(rate="1 Hz"), "states a sample rate of 1 Hz"),
        (files.session(rate="9000 GHz"), "states a sample rate of 9e+12 Hz"),
        (files.session(rate="100 Hz") | {"logic-1-1": bytes(8_640_001)}, "24 hours"),
        ({"header": "[version]", "L-0/0": ""}, "is a DSView session; in DSView, export it as VCD"),
        (_without(files.session(), "logic-1-1"), "holds no logic samples"),
        (_without(files.session(chunk=3), "logic-1-2"), "its part 'logic-1-2' is missing"),
    ],
)
def test_bad_session(members, cause, tmp_path):
    assert cause in refusal(write_zip(tmp_path / "a.sr", members))


def test_cut_or_damaged_session(saved, tmp_path):
    whole = write_zip(tmp_path / "a.sr", files.session(), zipfile.ZIP_STORED).read_bytes()
    assert "truncated or damaged" in refusal(saved(whole[:-30]))
    samples = files.session()["logic-1-1"]
    assert "truncated or damaged" in refusal(saved(whole.replace(samples, samples[::-1])))


def test_a_session_past_the_limit_is_refused_before_it_is_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sr", "w") as archive:
        for name, data in files.session().items():
            archive.writestr(name, data)
        archive.getinfo("logic-1-1").file_size = 4 << 30
    with pytest.raises(InputError, match="unpacks to more than the limit of 4 GiB"):
        open_capture(tmp_path / "a.sr")


def test_a_compression_that_unpacks_without_bound_is_refused(tmp_path):
    path = write_zip(tmp_path / "a.sr", files.session(), zipfile.ZIP_BZIP2)
    assert "a compression that sigrok does not write" in refusal(path)


@pytest.mark.parametrize(
    ("declared", "cause"), [(5 << 30, "more than the limit of 4 GiB"), (10, "damaged")]
)
def test_a_packed_fst_is_held_to_its_declared_size(declared, cause, saved):
    assert cause in refusal(saved(struct.pack(">BQQ", 254, 0, declared) + gzip.compress(bytes(99))))


@pytest.mark.needs("vcd2fst")
@pytest.mark.parametrize("options", [(), ("--compress",)])
def test_an_fst_cut_anywhere(options, saved, tmp_path):
    whole = write_fst(tmp_path / "a.fst", VCD, *options).read_bytes()
    for length in range(20, len(whole)):
        assert refusal(saved(whole[:length])) == ": the FST file is truncated or damaged"


@pytest.mark.needs("vcd2fst")
def test_an_fst_that_makes_pywellen_panic_without_memory(saved, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("RUST_BACKTRACE", "1")
    data = bytearray(write_fst(tmp_path / "a.fst", VCD).read_bytes())
    block = 0
    while data[block] != 6:
        block += 1 + struct.unpack_from(">Q", data, block + 1)[0]
    # The hierarchy now claims to unpack to almost 4 GiB.
    data[block + 13] = 0xFE
    assert refusal(saved(bytes(data))) == ": the FST file is truncated or damaged"
    assert capfd.readouterr() == ("", "")
