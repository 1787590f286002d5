"""Any samples come back from any format, and any damage gives edges or a refusal."""

import zipfile

import capture_files as files
import pytest
from capture_files import TEXT_FORMATS, read, write_fst, write_zip
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from test_capture_logs import LINES, TABLES
from test_capture_volts import LAYOUTS

from edgelit.base.errors import InputError
from edgelit.captures import open_capture


def examples(count):
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )


samples = st.lists(st.tuples(st.integers(0, 1), st.integers(0, 1)), min_size=1, max_size=40)
FRAGMENTS = [*'\n,;"#-.0 \0²', "$end", "e99", "9" * 40, "logic", "Time", "$var", "1e-99"]
damage = st.lists(
    st.tuples(
        st.integers(0, 1000),
        st.integers(0, 8),
        st.binary(max_size=4) | st.sampled_from(FRAGMENTS).map(str.encode),
    ),
    min_size=1,
    max_size=3,
)


def resampled(edges):
    levels, result = {}, []
    for time, pin, level in edges:
        while len(result) < round(time * 1e6):
            result.append((levels["scl"], levels["sda"]))
        levels[pin] = level
    return result


def damaged(content, edits):
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for at, length, new in edits:
        at %= len(data) + 1
        data[at : at + length] = new
    return bytes(data)


def assert_sound_or_refused(path, read=read):
    try:
        edges = read(path)
    except InputError as error:
        assert str(error).startswith(str(path))
        assert str(error).isprintable()
    else:
        times = [time for time, _, _ in edges]
        assert times == sorted(times)
        assert times[0] == 0
        assert {level for _, _, level in edges} <= {0, 1}


@examples(30)
@given(samples, st.integers(1, 9))
def test_samples_come_back(saved, tmp_path, samples, chunk):
    for write in TEXT_FORMATS:
        assert resampled(read(saved(write(samples)))) == samples
    members = files.session(samples, bits=(3, 9), width=2, chunk=chunk)
    assert resampled(read(write_zip(tmp_path / "a.sr", members))) == samples


@pytest.mark.parametrize("write", TEXT_FORMATS)
@examples(100)
@given(edits=damage)
def test_damaged_text(saved, write, edits):
    assert_sound_or_refused(saved(damaged(write(), edits)))


#: Every kind of scope's table and of log, cut short.
OTHERS = [text[:600].rpartition("\n")[0] for text, _, _ in LAYOUTS.values()]
OTHERS += [text for text in (*TABLES.values(), *LINES.values()) if len(text) < 1000]


@examples(400)
@given(st.sampled_from(OTHERS), damage)
def test_damaged_volts_and_logs(saved, text, edits):
    def read_any(path):
        capture = open_capture(path)
        return list(capture.edges(dict(zip(("scl", "sda"), capture.channels, strict=False))))

    assert_sound_or_refused(saved(damaged(text, edits)), read_any)


@examples(100)
@given(damage)
def test_damaged_metadata(tmp_path, edits):
    members = files.session()
    members["metadata"] = damaged(members["metadata"], edits)
    assert_sound_or_refused(write_zip(tmp_path / "a.sr", members))


overwrites = st.lists(st.tuples(st.integers(0, 1000), st.integers(0, 255)), min_size=1, max_size=3)


def overwritten(data, edits, start=0):
    data = bytearray(data)
    for at, value in edits:
        data[start + at % (len(data) - start)] = value
    return bytes(data)


@examples(200)
@given(overwrites)
def test_damaged_archive(saved, tmp_path, edits):
    whole = write_zip(tmp_path / "a.sr", files.session(), zipfile.ZIP_DEFLATED).read_bytes()
    assert_sound_or_refused(saved(overwritten(whole, edits)))


@pytest.mark.needs("vcd2fst")
@examples(4)
@given(samples)
def test_samples_come_back_from_fst(tmp_path, samples):
    assert resampled(read(write_fst(tmp_path / "a.fst", files.vcd(samples)))) == samples


@pytest.mark.needs("vcd2fst")
@examples(20)
@given(overwrites)
def test_damaged_fst_prints_nothing(saved, tmp_path, capfd, edits):
    whole = write_fst(tmp_path / "a.fst", files.vcd()).read_bytes()
    assert_sound_or_refused(saved(overwritten(whole, edits, start=330)))
    assert capfd.readouterr() == ("", "")
