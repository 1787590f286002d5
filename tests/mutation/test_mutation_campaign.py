"""The mutation run's bookkeeping, on a circuit small enough to work out by hand."""

import pytest

from edgelit.base.errors import ToolError
from edgelit_rtl.spec import Timing
from mutation import campaign
from mutation.circuit import Builder, Circuit
from mutation.claims import Assertions
from mutation.equivalence import Verdict, miter
from mutation.lanes import replay
from mutation.mutants import COUNT, Mutant, Netlist, choose, describe, selecting
from mutation.recording import Recording
from mutation.score import Fate, Outcome, arguments, meets_target, report
from mutation.solver import Answer

# Output q is input d a cycle later. Literals: d is 2, the select input's bits are 4 to 18, and the
# flip-flops are 20 and 22. An odd mutant has q stuck at 0. One with bit 1 sets the second
# flip-flop, which nothing reads.
CIRCUIT = Circuit(
    inputs=[("d", 0), *selecting(0)],
    next_state=[2, 6],
    gates=[(20, 5)],
    outputs={("q", 0): 24},
    registers=["q", "spare"],
)
MUTANTS = [Mutant(number, f"fault {number}", "chip.py:7") for number in range(1, 5)]
NETLIST = Netlist(CIRCUIT, MUTANTS)


def recording(q_rises):
    tests = [(0, "first"), (4, "second")]
    return Recording("chip", Timing(), 9, tests, [(3, "d", 1)], ["q"], [(q_rises, "q", 1)])


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("EDGELIT_CACHE", str(tmp_path_factory.getbasetemp() / "mutation"))


@pytest.mark.needs("g++")
def test_a_replay_names_the_test_that_catches_each_mutant_and_what_the_others_disturb():
    result = replay(NETLIST, recording(q_rises=4))
    assert result.caught == dict.fromkeys(range(1, 256, 2), "second")
    assert result.diverged == {number: {1} for number in range(2, 256, 4)}


@pytest.mark.needs("g++")
def test_a_netlist_that_differs_from_the_model_without_a_mutant_is_an_error():
    with pytest.raises(ToolError, match="differs from the model: q in cycle 3, in first"):
        replay(NETLIST, recording(q_rises=3))


@pytest.mark.parametrize(
    ("number", "own", "watched"),
    [(4, [], []), (1, [], [None]), (2, [], [1]), (2, [1], []), (3, [1], [None])],
)
def test_a_miter_watches_the_outputs_and_every_shared_flip_flop(number, own, watched):
    assert miter(CIRCUIT, number, own, kept=[0, 1])[1] == watched


def test_a_graph_is_written_as_binary_aiger_without_what_no_output_needs():
    builder = Builder()
    unused, state, pin = builder.flip_flop(), builder.flip_flop(), builder.input()
    builder.both(unused, pin)
    builder.next_state[state] = builder.both(pin, state ^ 1)
    assert builder.aiger([state ^ 1]) == b"aig 3 1 1 1 1\n6\n5\n\x01\x03"


@pytest.fixture
def solver(monkeypatch, tmp_path):
    """Takes the place of Yosys and ABC, and notes which mutants it is asked to compare."""
    monkeypatch.setenv("EDGELIT_CACHE", str(tmp_path))
    monkeypatch.setattr(campaign.toolchain, "version", lambda tool: "1")
    asked = []
    verdicts = [Verdict.EQUIVALENT, Verdict.UNDECIDED, Verdict.DIFFERENT, Verdict.DIFFERENT]

    def compare(circuit, number, diverged):
        asked.append(number)
        if len(asked) == 3:
            raise KeyboardInterrupt
        return verdicts[number - 1]

    monkeypatch.setattr(campaign, "compare", compare)
    monkeypatch.setattr(
        campaign, "can_fail", lambda _, number, __: Answer.RAISED if number == 3 else Answer.NEVER
    )
    return asked


def judge(netlist=NETLIST, mutants=MUTANTS):
    argued = {"fault 2": "a reason", "fault 4": "a wrong reason"}
    chosen = campaign.Judge("chip", netlist, Assertions(CIRCUIT, 1), argued)
    return [chosen.survivor(mutant, set()).fate for mutant in mutants]


def test_an_interrupted_run_resumes_and_no_argument_outweighs_a_difference(solver):
    with pytest.raises(KeyboardInterrupt):
        judge()
    for _ in range(2):
        assert judge() == [Fate.EQUIVALENT, Fate.ARGUED, Fate.PROOF, Fate.SURVIVED]
        assert solver == [1, 2, 3, 3, 4]


def test_results_for_one_netlist_are_not_used_for_another(solver):
    changed = Circuit(**{**vars(CIRCUIT), "gates": [(21, 5)]})
    for circuit in (CIRCUIT, changed):
        judge(Netlist(circuit, MUTANTS), MUTANTS[:1])
    assert solver == [1, 1]


def test_a_proof_that_fails_without_a_mutant_catches_nothing(solver, monkeypatch):
    monkeypatch.setattr(campaign, "can_fail", lambda *_: Answer.RAISED)
    with pytest.raises(ToolError, match="does not pass its proof"):
        judge(mutants=MUTANTS[2:])


def test_arguments_lapse_when_the_netlist_changes(tmp_path):
    path = tmp_path / "argued.toml"
    path.write_text('[chip]\nnetlist = "abc"\n[chip.faults]\n"fault 2" = "a reason"\n')
    assert arguments("chip", "abc", path) == {"fault 2": "a reason"}
    assert arguments("chip", "abd", path) == arguments("other", "abc", path) == {}


def test_only_faults_in_clocks_and_repeats_are_left_out_of_the_sample():
    line = "mutate -mode cnot1 -module chip -cell $flatten\\core.\\i2c.${} -port {} -portbit 2"
    line += " -ctrlbit 0 -src b.py:9 -src a.py:5"
    usable = [line.format(cell, "D") for cell in range(COUNT + 1)]
    assert choose([line.format(0, "CLK"), usable[0], *usable]) == usable[:COUNT]
    assert describe(7, usable[3]) == Mutant(
        7, "i2c.$3 D[2] inverted while bit 0 is 1", "a.py:5 b.py:9"
    )


def test_the_score_leaves_out_equivalents_and_the_misses_are_listed():
    def outcomes(*counts):
        fates = [fate for fate, count in zip(Fate, counts, strict=True) for _ in range(count)]
        return [Outcome(MUTANTS[0], fate, "why") for fate in fates]

    results = {"a": outcomes(48, 1, 9, 1, 1), "b": outcomes(48, 0, 0, 0, 1)}
    lines = report(results).splitlines()
    assert lines[2:5] == [
        "| A | 60 | 48 | 1 | 9 | 1 | 1 | 98.0 % | 96.0 % |",
        "| B | 49 | 48 | 0 | 0 | 0 | 1 | 97.9 % | 97.9 % |",
        "| All | 109 | 96 | 1 | 9 | 1 | 2 | 97.9 % | 97.0 % |",
    ]
    assert lines[-4:] == ["Surviving:", "", *(f"- {c} 1, `fault 1` (chip.py:7): why" for c in "AB")]
    assert meets_target({"a": results["a"]}) and not meets_target(results)
