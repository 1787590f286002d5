"""What needs no Linux still runs with all that Windows lacks taken away."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from edgelit import Board

WITHOUT_POSIX = """
import os, signal, socket, sys, time
# These choose their own ways by the platform, which is still Linux.
import asyncio, filelock, numpy, platformdirs, subprocess, tempfile

for name in "fcntl grp pty pwd resource smbus2 termios tty pywellen".split():
    sys.modules[name] = None
for module, names in {
    os: "chown fchown fdatasync fork getpgrp killpg mkfifo nice pread pwrite sched_getaffinity "
    "setsid statvfs sync sysconf uname",
    signal: "SIGALRM SIGCHLD SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR1 SIGUSR2 SIGWINCH alarm "
    "pthread_sigmask setitimer",
    socket: "AF_UNIX MSG_NOSIGNAL",
    time: "clock_gettime",
}.items():
    for name in names.split():
        vars(module).pop(name, None)

def no_special_files(event, arguments):
    if event == "open" and str(arguments[0]).startswith(("/dev/", "/proc/")):
        assert arguments[0] == os.devnull, f"{arguments[0]} was opened"

sys.addaudithook(no_special_files)
from edgelit.cli import main
main()
"""
# Without this, text would be in the code page of Windows.
NAMED_ENCODINGS = ("-X", "warn_default_encoding", "-W", "always::EncodingWarning")


def without_posix(command, **streams):
    python = [sys.executable, *NAMED_ENCODINGS, "-c", WITHOUT_POSIX]
    streams.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run([*python, *command.split()], stderr=subprocess.PIPE, text=True, **streams)
    ours = [line for line in done.stderr.splitlines() if "site-packages" not in line]
    assert not [line for line in ours if "EncodingWarning" in line or "Traceback" in line], ours
    return done


def test_run_with_every_output():
    save = "supply 3.3V\nsleep 60ms\ni2cset -y 1 0x74 0xff 0x80\nsleep 60ms\n"
    files = "--json a.json --vcd a.vcd --report a.html --eeprom chip.json"
    assert without_posix(f"run tps65154 - {files}", input=save).returncode == 0
    assert json.loads(Path("chip.json").read_text())["saves"] == 1


def test_replay():
    with Board("tps60251", vcd="a.vcd") as board:
        board.power_up()
        board.i2c.write(0x77, [2, 42])
    assert '"data": [2, 42]' in without_posix("replay tps60251 a.vcd --json -").stdout


@pytest.mark.parametrize(
    ("command", "text"),
    [("regs tps65154 --format c", "TPS65154_AVDD"), ("export duty_decoder", "module duty_decoder")],
)
def test_generated_files(command, text):
    assert without_posix(f"{command} -o made").returncode == 0
    assert text in Path("made").read_text(encoding="utf-8")


@pytest.mark.needs("vcd2fst")
def test_an_fst_capture_without_its_reader_gets_advice(edgelit, monkeypatch):
    with Board("tps60251", vcd="a.vcd") as board:
        board.power_up()
    subprocess.run(["vcd2fst", "a.vcd", "a.fst"], check=True, capture_output=True)
    Path("sitecustomize.py").write_text("import sys; sys.modules['pywellen'] = None")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    outcome = edgelit("replay", "tps60251", "a.fst")
    assert outcome.exit_code == 2
    assert outcome.stderr.startswith("a.fst: reading FST needs pywellen")
    assert "fst2vcd" in outcome.stderr
