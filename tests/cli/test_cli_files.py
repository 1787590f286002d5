"""Files as shells, containers and other programs really hand them over."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from edgelit import Board, InputError
from edgelit.bench import eeprom_file
from tests.support.mounts import needs_private_mounts

SAVE = ("supply 3.3V", "sleep 60ms", "i2cset -y 1 0x74 0xff 0x80", "sleep 60ms")
OUTPUTS = ("--json", "--vcd", "--report", "--eeprom")


def save_user(board, value):
    board.power_up()
    board.i2c.write(0x74, [0x15, value])
    board.i2c.write(0x74, [0xFF, 0x80])
    board.finish_saves()


def stored():
    document = json.loads(Path("chip.json").read_text())
    return document["saves"], document["registers"]["USER"]


@pytest.mark.parametrize("name", ["/dev/fd/{}", "/proc/self/fd/{}", "link"])
@pytest.mark.parametrize("option", ["--json", "--vcd", "--report"])
def test_an_open_log_is_appended_to(edgelit, script, option, name):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        # As /dev/stdout is a link to /proc/self/fd/1.
        os.symlink(f"/dev/fd/{log.fileno()}", "link")
        outcome = edgelit("run", "tps60251", script("sleep 1us"), option, name.format(log.fileno()))
        log.write("later\n")
    lines = Path("log").read_text().splitlines()
    assert (outcome.exit_code, lines[0], lines[-1]) == (0, "earlier", "later")
    assert len(lines) > 10


def test_an_open_file_that_is_only_for_reading_is_refused(edgelit, script):
    with open(script("sleep 1us", name="other")) as file:
        outcome = edgelit("run", "tps65154", script(*SAVE), "--json", f"/dev/fd/{file.fileno()}")
    assert (outcome.exit_code, outcome.stdout) == (2, "")


@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_standard_input_and_output_may_be_a_socket(spawn, name):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        theirs.setblocking(False)
        ours.sendall(b"sleep 1ms\n")
        process = spawn(
            "run", "tps60251", name, "--json", "/dev/stdout", stdin=theirs, stdout=theirs
        )
        theirs.close()
        ours.sendall(b"sleep 1ms\n")
        ours.shutdown(socket.SHUT_WR)
        assert '"cycles": 50000' in ours.makefile(encoding="utf-8").read()
    assert (process.communicate()[1], process.returncode) == ("", 0)


@pytest.mark.parametrize("option", OUTPUTS)
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("locked", "it is read-only"),
        ("loop", "symbolic links"),
        ("loop/file", "symbolic links"),
        ("locked/file", "there is no folder"),
        pytest.param("n" * 300, "too long", id="long"),
    ],
)
def test_a_file_that_cannot_be_written_is_refused_at_once(edgelit, script, option, name, cause):
    Path("locked").touch(0o444)
    os.symlink("loop", "loop")
    outcome = edgelit("run", "tps65154", script(*SAVE), option, name)
    assert (outcome.exit_code, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)
    assert outcome.stderr.startswith(f"{name}: cannot be written: ")
    assert cause in outcome.stderr
    assert Path("locked").read_text() == ""


def test_a_name_of_the_greatest_length_works(edgelit, script):
    assert edgelit("run", "tps65154", script(*SAVE), "--eeprom", "n" * 255).exit_code == 0
    assert set(os.listdir()) == {"n" * 255, "test.bench"}


@needs_private_mounts
@pytest.mark.parametrize("folder_is", ["rw", "ro"])
def test_a_file_that_is_mounted_alone_is_written_in_place(script, folder_is):
    with Board("tps65154", eeprom="chip.json") as board:
        save_user(board, 7)
    os.mkdir("box")
    Path("box/inside").touch()
    command = (
        f"mount --bind box box; mount -o remount,bind,{folder_is} box;"
        "mount --bind chip.json box/inside;"
        f'"$0" -m edgelit run tps65154 {script(*SAVE)} --eeprom box/inside'
    )
    subprocess.run(["unshare", "-rm", "sh", "-ec", command, sys.executable], check=True)
    assert stored() == (2, 7)
    assert os.listdir("box") == ["inside"]


def test_a_second_run_waits_for_the_eeprom_file_and_starts_from_the_first_ones_save(spawn, script):
    with Board("tps65154", eeprom="chip.json") as board:
        second = spawn("run", "tps65154", script(*SAVE), "--eeprom", "chip.json")
        assert "Waiting for another run" in second.stderr.readline()
        save_user(board, 7)
    second.communicate()
    assert (second.returncode, stored()) == (0, (2, 7))
    assert set(os.listdir()) == {"chip.json", "test.bench"}


def test_a_second_run_does_not_wait_for_ever(monkeypatch):
    monkeypatch.setattr(eeprom_file, "_LONGEST_WAIT_S", 0)
    hold = "import edgelit; b = edgelit.Board('tps65154', eeprom='chip.json'); print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", hold], **pipes) as first:
        first.stdout.readline()
        with pytest.raises(InputError, match=r"chip\.json: another run is using it"):
            Board("tps65154", eeprom="chip.json")
        first.kill()
    Board("tps65154", eeprom="chip.json").close()


def test_boards_of_one_process_share_the_file_but_none_undoes_anothers_save():
    with Board("tps65154", eeprom="chip.json") as first:
        save_user(first, 7)
        with Board("tps65154", eeprom="chip.json") as second:
            save_user(second, 8)
        with pytest.raises(InputError, match="something else has changed it"):
            save_user(first, 9)
    assert stored() == (2, 8)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
@pytest.mark.parametrize("failing", OUTPUTS[:3])
def test_an_output_that_fails_costs_no_other(edgelit, script, failing):
    files = {option: option.strip("-") for option in OUTPUTS} | {failing: "/dev/full"}
    arguments = [word for pair in files.items() for word in pair]
    outcome = edgelit("run", "tps65154", script(*SAVE, "expect rst_n low"), *arguments)
    assert outcome.exit_code == 2
    assert "/dev/full: cannot be written" in outcome.stderr
    assert "`expect rst_n low` failed" in outcome.stderr
    assert "save complete" in outcome.stdout
    assert set(os.listdir()) == {"test.bench", *files.values()} - {"/dev/full"}


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
def test_a_signal_leaves_the_waveform_so_far_and_no_draft(spawn, script, number):
    name = script(*SAVE, "pin en high", "pwm 200Hz 40%", "sleep 1000s")
    # Under nohup, a child would inherit an ignored SIGHUP.
    heed = lambda: signal.signal(number, signal.SIG_DFL)  # noqa: E731
    files = ("--eeprom", "chip.json", "--vcd", "a.vcd")
    process = spawn("run", "tps65154", name, *files, preexec_fn=heed)
    while process.poll() is None and not Path("chip.json").exists():
        time.sleep(0.02)
    process.send_signal(number)
    process.communicate()
    assert process.returncode == 128 + number
    assert set(os.listdir()) == {"test.bench", "chip.json", "a.vcd"}
