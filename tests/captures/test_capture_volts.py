"""Oscilloscopes' tables and sigrok's analog channels."""

import bus_files as bus
import capture_files as files
import pytest
from bus_files import SPELLINGS, assert_the_write, replayed, samples, scope, table, volts

from edgelit.base.errors import InputError
from edgelit.captures import open_capture
from tests.support.boards import rules

ROW = "{s:.6e},{a:.3f},{b:.3f}"
SETTINGS = "".join(f"Setting {n},{n}.5,{n}\n" for n in range(20))


def beside_the_settings():
    settings = ["Record Length,650", "Sample Interval,5e-07", "Source,CH{}", "Vertical Units,V"]
    lines = table("", "<1>,,{s:.9f},{a:.2f},,<2>,,{s:.9f},{b:.2f},").splitlines()
    for at, line in enumerate(lines):
        setting = settings[at] if at < len(settings) else ","
        lines[at] = line.replace("<1>", setting.format(1)).replace("<2>", setting.format(2))
    return "\n".join(lines) + "\n"


#: The text, and the names of its two channels.
LAYOUTS = {
    "plain": (scope(), "SCL", "SDA"),
    "a row of units": (
        table("Time,Channel A,Channel B\n(us),(V),(V)\n\n", "{us:.2f},{a:.2f},{b:.2f}"),
        "Channel A",
        "Channel B",
    ),
    "millivolts, in German": (
        table(
            "Zeit,Kanal A,Kanal B\n(µs),(mV),(mV)\n",
            "{us:.2f},{a:.0f},{b:.0f}",
            volts(samples(), high=3300),
        ),
        "Kanal A",
        "Kanal B",
    ),
    "numbered, with empty last cells": (
        table("x-axis,1,2\nsecond,Volt,Volt\n", "{s:+.6E},{a:+.4E},{b:+.4E}") + "+1.0E-03,,\n",
        "1",
        "2",
    ),
    "twenty settings": (table(f"Model,MSO\n{SETTINGS}\nTIME,CH1,CH2\n", ROW), "CH1", "CH2"),
    "settings that look like headings": (
        table("Time,12:30:01\nSamples,650\nLabel,,\nTIME,CH1,CH2\n", ROW),
        "CH1",
        "CH2",
    ),
    "sources among the settings": (
        table("Source,C3,C4\nHorizontal Scale,1e-5,\nSecond,Value,Value\n", ROW),
        "C3",
        "C4",
    ),
    "a start and an increment": (
        table(
            "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1e-5,5e-07\n", "{n},{a:.2e},{b:.2e},"
        ),
        "CH1",
        "CH2",
    ),
    "an increment in the heading": (
        table("CH1(V),CH2(V),t0 = -1e-05s, tInc = 5e-07,\n", "{a:.3e},{b:.3e},,"),
        "CH1",
        "CH2",
    ),
    "an interval with a unit": (
        table("Time interval :,0.5uS\n\nindex,CH1 (V),CH2 (V)\n", "{n},{a:.3f},{b:.3f}"),
        "CH1",
        "CH2",
    ),
    "a rate in comments": (
        table("#Acquisition\n#Sample rate: 2e+06Hz\n\nChannel 1 (V),Channel 2 (V)\n", "{a},{b}"),
        "Channel 1",
        "Channel 2",
    ),
    "units in words": (table("in s,C1 in V,C2 in V\n", ROW), "C1", "C2"),
    "a sample number and a time": (table("sample,time,ch1,ch2\n", "{n}," + ROW), "ch1", "ch2"),
    "a current beside them": (table("t/s,A [V],B [V],C [A]\n", ROW + ",0.2"), "A", "B"),
    "units in the cells": (table("Time,A,B\n", "{us:.1f} us,{a:.2f} V,{b:.2f}V"), "A", "B"),
    "an increment and no count": (
        table("CH2,CH3,Start,Increment,\nVolt,Volt,0,5e-07\n", "{a:.2e},{b:.2e},"),
        "CH2",
        "CH3",
    ),
    "two rows of heading beside the settings": (
        table(
            "Record Length,650,,Source,CH1,CH3\nSample Interval,5e-7,,Second,Volt,Volt\n",
            ",,," + ROW,
        ).replace(",,,", "Vertical Scale,2.0,,", 3),
        "CH1",
        "CH3",
    ),
    "no heading": (table("", ROW), "CH1", "CH2"),
    "beside the settings": (beside_the_settings(), "CH1", "CH2"),
    "levels under units": (
        table("Time,D0,D1\n(us),(),()\n\n", "{us},{a},{b}", samples()),
        "D0",
        "D1",
    ),
    "levels with an increment": (
        table(
            "X,D0,D1,Start,Increment,\nSequence,Logic,Logic,0,5e-07\n", "{n},{a},{b},", samples()
        ),
        "D0",
        "D1",
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_in_each_spelling(layout, spelling, saved):
    (text, scl, sda), (change, encoding) = LAYOUTS[layout], SPELLINGS[spelling]
    capture = open_capture(saved(change(text), encoding))
    assert capture.channels == (scl, sda)
    found = [(round(s * 1e9), *rest) for s, *rest in capture.edges({"scl": scl, "sda": sda})]
    levels, drawn = {"scl": 1, "sda": 1}, []
    for time, pin, level in bus.the_write().drawn():
        drawn += [(time, pin, level)] * (levels[pin] != level)
        levels[pin] = level
    assert found[2:-1] == drawn
    assert capture.sample_period_s == pytest.approx(500e-9)


def test_one_channel_under_a_preamble_with_its_own_heading(saved):
    head = "SCOPE,1,Waveform\nSegments,1,SegmentSize,650\nSegment,TrigTime,TimeSinceSegment1\n"
    text = table(f"{head}#1,01-Jan-2020 00:00:00,0\nTime,Ampl\n", "{s:.6e},{a:.3f}")
    capture = open_capture(saved(text))
    # Each of 27 clocks has two edges, as has the low before the STOP. Then the start and the end.
    assert len(list(capture.edges({"pwm": "Ampl"}))) == 2 * 28 + 2


def test_one_column_of_volts_under_its_increment(saved):
    capture = open_capture(
        saved(table("Points:,650\nXInc:,5e-7\nYUnits:,Volt\nData:\n", "{a:.3f}"))
    )
    assert list(capture.edges({"pwm": capture.channels[0]}))[1] == (15e-6, "pwm", 0)


def test_labels_among_the_settings_name_the_pins(saved):
    assert_the_write(replayed(saved(table("Label,SCL,SDA\nTIME,CH1,CH2\n", ROW))))


def test_channels_answer_to_their_letters_numbers_and_whole_headings(saved):
    text = table("t (s),A (mV),B (mV)\n", ROW, volts(samples(), high=3300))
    assert_the_write(replayed(saved(text), {"scl": "A (mV)", "sda": "B"}))
    assert_the_write(replayed(saved(LAYOUTS["a row of units"][0]), {"scl": "a", "sda": "B"}))
    assert_the_write(replayed(saved(table("Time(s),CH1V,CH2V\n", ROW)), {"scl": "1", "sda": "CH2"}))


def analog_session(logic):
    values = volts(samples())
    members = files.session(samples(), rate="2 MHz") if logic else {"version": "2"}
    first = "capturefile=logic-1\nprobe1=SCL\n" if logic else "analog1=SCL\n"
    members["metadata"] = f"[device 1]\nsamplerate=2 MHz\n{first}analog2=SDA\n"
    for number in (2,) if logic else (1, 2):
        data = bus.floats(values, number - 1)
        members |= {f"analog-1-{number}-1": data[:1001], f"analog-1-{number}-2": data[1001:]}
    return members


@pytest.mark.parametrize("logic", [False, True], ids=["analog only", "mixed"])
def test_a_sessions_analog_channels(logic, tmp_path):
    assert_the_write(replayed(files.write_zip(tmp_path / "a.sr", analog_session(logic))))


def test_a_line_that_was_recorded_both_ways_is_read_as_logic(saved):
    text = table("Time,SCL,SCL,SDA\n", "{s:.9f},2.5,{a},{b}", samples())
    assert_the_write(replayed(saved(text)))


def test_the_threshold_is_told(saved):
    path = saved(scope(volts(samples(), high=5, low=0.2, noise=0)))
    assert "SCL swings from 0.2 V to 5 V; threshold 2.6 V" in replayed(path).notes
    assert "threshold 1.5 V" in replayed(path, threshold=1.5).notes


def test_a_given_threshold_decides_where_a_slow_edge_is(saved):
    ramp = [(0, 0)] * 200 + [(step / 25, 0) for step in range(100)] + [(4, 0)] * 200
    path = saved(scope(ramp, step=1000))

    def rise_us(threshold):
        return round(list(open_capture(path, threshold=threshold).edges({"en": "SCL"}))[1][0] * 1e6)

    # With the hysteresis, the edge is at 2.8 V and at 1.4 V.
    assert rise_us(None) in (270, 271)
    assert rise_us(1) in (235, 236)


@pytest.mark.parametrize("seed", range(3))
def test_noise_on_slow_edges_makes_no_edges(seed, saved):
    values = volts(samples(step=50), noise=0.5, lag=0.92, seed=seed)
    assert_the_write(replayed(saved(scope(values, step=50))))


def test_a_bus_that_is_nearly_always_idle(saved):
    values = volts([(1, 1)] * 40_000 + samples(), noise=0.15, lag=0.3)
    assert_the_write(replayed(saved(scope(values))))


@pytest.mark.parametrize("spike", [15.0, 9.9e37])
def test_a_spike_is_no_level(spike, saved):
    values = volts(samples())
    values[5] = (spike, spike)
    assert_the_write(replayed(saved(scope(values))))


def test_a_noisy_steady_line_has_no_edges(saved):
    capture = open_capture(saved(scope(volts([(1, 0)] * 2000, noise=0.2))))
    assert [edge[1:] for edge in capture.edges({"en": "SCL", "pwm": "SDA"})][:-1] == [
        ("en", 1),
        ("pwm", 0),
    ]


def test_volts_that_begin_as_zeros_are_not_taken_for_levels(saved):
    values = [(0, 0)] * 1500 + [(1, 0), (3.3, 0), (3.3, 0), (3.3, 0)]
    capture = open_capture(saved(table("Time,A,B\n", "{s:.9f},{a},{b}", values)))
    assert list(capture.edges({"en": "A"}))[1] == (1501 * 500e-9, "en", 1)


def test_times_that_are_rounded_more_as_they_grow_blame_nothing(saved):
    drawing = (
        bus.wire(now=1_010_000, low=2350, high=2250, hd_dat=1200).write(0x74, 0x03, 0x1F).stop()
    )
    text = table("Time,SCL,SDA\n", "{s:.3e},{a:.2f},{b:.2f}", volts(samples(drawing, 170)), 170)
    assert_the_write(replayed(saved(text)))
    capture = open_capture(saved(text))
    capture.match(files.PINS)
    # Four digits leave whole microseconds from 1 ms on.
    assert capture.sample_period_s == pytest.approx(1e-6)


@pytest.mark.parametrize(
    ("chip", "settings", "high", "low", "says"),
    [
        ("tps65154", {}, 1.8, 0, None),
        ("tps65154", {}, 1.2, 0, "rose only to 1.2 V; a high needs 1.75 V"),
        ("tps61177a", {}, 1.7, 0, "rose only to 1.7 V; a high needs 1.75 V"),
        ("tps61177a", {}, 3.3, 0.7, None),
        ("tps61177a", {}, 3.3, 0.9, "fell only to 0.9 V; a low needs 0.75 V"),
        ("tps60251", {}, 1.5, 0, None),
        ("tps60251", {}, 1.2, 0, "a high needs 1.4 V, the least that VIO may be"),
        ("tps60251", {"vio": 3.3}, 2.9, 0, None),
        ("tps60251", {"vio": 3.3}, 1.8, 0, "a high needs 2.87 V with VIO at 3.3 V"),
    ],
)
def test_a_bus_against_the_chips_thresholds(chip, settings, high, low, says, saved):
    path = saved(scope(volts(samples(), high=high, low=low, noise=0)))
    board = replayed(path, chip=chip, settings=settings)
    assert bus.transfers(board) == bus.THE_WRITE
    found = [each.message for each in board.findings if each.rule == "limit.input_level"]
    assert all(("assumed" in message) == (chip == "tps65154") for message in found)
    assert [says in message for message in found] == ([True, True] if says else [])


@pytest.mark.parametrize(
    ("chip", "high", "enough"),
    [
        ("tps61162d", 1.2, 1),
        ("tps61162d", 1.1, 0),
        ("tps61165", 1.2, 1),
        ("tps61165", 1.1, 0),
        ("tps61177a", 1.8, 1),
        ("tps61177a", 1.76, 0),
    ],
)
def test_a_steady_enable_against_the_chips_threshold(chip, high, enough, saved):
    path = saved(table("Time,EN (V),X (V)\n", ROW, [(high, 0)] * 20))
    assert ("limit.input_level" not in rules(replayed(path, chip=chip))) == enough


def test_a_threshold_that_a_busy_line_never_crosses_is_a_finding(saved):
    board = replayed(saved(scope(volts(samples(), high=1.8))), threshold=2.5)
    assert rules(board) == ["config.unread_traffic"] * 2
    assert "never crossed the threshold of 2.5 V" in board.findings[0].message


def test_a_bit_that_stays_between_the_levels_is_unknown(saved):
    drawing = bus.the_write()
    values, (rise, _) = volts(samples(drawing)), drawing.clocked[8]
    for at in range(rise // 500 - 4, rise // 500 + 12):
        values[at] = (values[at][0], 1.5)
    assert "config.unknown_level" in rules(replayed(saved(scope(values))))


def test_a_damaged_cell_is_refused_with_its_line(saved):
    lines = scope().splitlines()
    lines[100] = lines[100].rpartition(",")[0] + ",#VALUE!"
    with pytest.raises(InputError, match=r":101: 'SDA' is '#VALUE!', not a number"):
        replayed(saved("\n".join(lines)))


def test_volts_with_neither_times_nor_a_rate_ask_for_one(saved):
    path = saved(table("SCL (V),SDA (V)\n", "{a:.2f},{b:.2f}"))
    with pytest.raises(InputError, match="states no sample rate"):
        open_capture(path)
    assert_the_write(replayed(path, rate_hz=2e6))


def test_progress_rises_to_the_whole_over_both_readings(saved):
    seen = []
    path = saved(scope(volts(samples(step=50)), step=50))
    open_capture(path, progress=seen.append).match(files.PINS)
    assert seen == sorted(seen)
    assert (seen[0] < 0.5, seen[-1]) == (True, 1)
