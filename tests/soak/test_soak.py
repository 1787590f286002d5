"""Random scripts, on the RTL against the model.

`make soak` gives the long run. Set EDGELIT_SOAK_SEED to a different whole number for each run, or
each host, to try other scripts.
"""

import os
import shlex
import time
from collections import Counter

import pytest
from soak_run import CLOCKS_MHZ, soak
from soak_scripts import generate
from typer.testing import CliRunner

from edgelit import MismatchError
from edgelit.cli.app import app
from edgelit_rtl.spec import CHIPS

CYCLES, MESSAGES = 1_000_000_000, 100_000
#: A multiple of the clocks, so that each shard keeps to one and needs one build.
SHARDS = 4 * len(CLOCKS_MHZ)
#: Far more scripts than a run needs.
SEEDS_A_RUN = 100 * SHARDS
FIRST_SEED = int(os.environ.get("EDGELIT_SOAK_SEED", "0")) * SEEDS_A_RUN

COMMON = {"supply", "sleep", "pin", "string", "temperature", "measure"}
I2C = {"i2c", "i2cset", "i2cget", "i2ctransfer"}


def run_shard(chip, first_seed, goal, record_property, **shape):
    """Runs scripts until the goal is met, which it never is by a chip that lies dead."""
    goal += Counter(answered=goal["messages"] // 2, lit=1)
    counts, started = Counter(), time.process_time()
    for seed in range(first_seed, first_seed + SEEDS_A_RUN, SHARDS):
        counts += soak(chip, seed, **shape)
        if counts >= goal:
            break
    assert counts >= goal
    counts["cpu_ms"] = round((time.process_time() - started) * 1e3)
    record_property("soak", {"chip": chip, "counts": dict(counts)})


@pytest.mark.needs("g++")
@pytest.mark.parametrize("shard", range(len(CLOCKS_MHZ)), ids=lambda at: f"{CLOCKS_MHZ[at]}MHz")
@pytest.mark.parametrize("chip", CHIPS)
def test_rtl_and_model_agree_on_a_random_script(chip, shard, record_property):
    run_shard(chip, shard, Counter(messages=100), record_property, episodes=60, burst=30)


@pytest.mark.soak
@pytest.mark.needs("g++")
@pytest.mark.parametrize("shard", range(SHARDS))
@pytest.mark.parametrize("chip", CHIPS)
def test_rtl_and_model_agree_for_a_billion_cycles(chip, shard, record_property):
    goal = Counter(cycles=CYCLES // SHARDS + 1, messages=MESSAGES // SHARDS + 1)
    run_shard(chip, FIRST_SEED + shard, goal, record_property, episodes=15, burst=400)


@pytest.mark.parametrize(
    ("chip", "statements"),
    [
        ("tps65154", COMMON | I2C | {"pwm", "rail"}),
        ("tps61177a", COMMON | I2C | {"pwm", "overcurrent"}),
        ("tps61162d", COMMON | {"pwm", "easyscale"}),
        ("tps61165", COMMON | {"pwm", "easyscale"}),
        ("tps60251", COMMON | I2C),
    ],
)
def test_seed_fixes_the_script_and_every_kind_of_statement_is_used(chip, statements):
    lines = generate(chip, 1, 100, 30)
    assert generate(chip, 1, 100, 30) == lines != generate(chip, 2, 100, 30)
    assert {line.split()[0] for line in lines} == statements


@pytest.mark.needs("g++")
def test_failure_is_saved_as_a_script_that_repeats_it(tmp_path, monkeypatch):
    with monkeypatch.context() as planted:
        planted.setattr("edgelit.model.cores.charge_pump.SOFT_START", 504_000)
        with pytest.raises(MismatchError) as caught:
            soak("tps60251", 3, 60, 30, tmp_path / "saved scripts")
        (path,) = (tmp_path / "saved scripts").iterdir()
        command = path.read_text().splitlines()[0].removeprefix("# ")
        assert caught.value.__notes__ == [f"To repeat it: {command}"]
        repeated = CliRunner().invoke(app, shlex.split(command)[1:])
    assert repeated.exit_code == 1
    assert str(caught.value) in " ".join(repeated.output.split())
    assert CliRunner().invoke(app, shlex.split(command)[1:]).exit_code == 0
