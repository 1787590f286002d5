"""The TPS65154's sequencer and supervisor.

Their times are counted in ticks, so a tick in every cycle runs them unshortened at little cost.
"""

from harness import FAST, Suite, Timing

suite = Suite(__name__)
REAL = Timing(12_000_000)
SEQUENCER = suite.core("Sequencer", timing=REAL)
SHORT_SEQUENCER = suite.core("Sequencer", "short", timing=FAST)
SUPERVISOR = suite.core("Supervisor", timing=REAL)
SHORT_SUPERVISOR = suite.core("Supervisor", "short", timing=FAST)

DELAY_MS = (0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75)
SS2_MS = (0.5, *DELAY_MS[1:])
SS3_MS = (0.256, 5, 10, 15, 20, 25, 30, 35)
RAILS = "avdd_en avdd_up vgl_en vgh_en vgh_up shaping_en"


def takes(first, last, ms):
    """Passing from stage to stage adds up to two cycles, which count as ticks here."""
    return 0 <= last - first - round(ms * 250) <= 2


@suite.test(SEQUENCER)
async def every_delay_and_soft_start_code_takes_its_time(b):
    for code in b.sample(range(16), icarus=1):
        # Different codes for the stages, so that two swapped inputs would show.
        dly1, reset, dly2, ss2 = ((code + offset) % 16 for offset in (1, 2, 3, 0))
        dly3, ss3, ss4, dly4 = ((code + offset) % 8 for offset in (2, 0, 1, 3))
        await b.step(enable=0, vcc_good=1, tick=1)
        b.set(dly1=dly1, reset=reset, dly2=dly2, ss2=ss2, dly3=dly3, ss3=ss3, ss4=ss4, dly4=dly4)
        start = await b.step(enable=1)
        await b.until("shaping_en", within=b.ns(90_000))
        await b.until("avdd_up", within=b.ns(20_000))
        at = {name: b.changes(name, start + 1)[0][0] for name in b.outputs}
        assert takes(start + 1, at["vcc_en"], DELAY_MS[dly1])
        assert takes(at["vcc_up"], at["reset_done"], reset)
        assert takes(at["reset_done"] + 1, at["avdd_en"], DELAY_MS[dly2])
        assert takes(at["avdd_en"], at["avdd_up"], SS2_MS[ss2])
        assert takes(at["avdd_en"], at["vgl_en"], DELAY_MS[dly3])
        assert takes(at["vgl_en"], at["vgh_en"], SS3_MS[ss3])
        assert takes(at["vgh_en"], at["vgh_up"], SS3_MS[ss4])
        assert takes(at["vgh_up"], at["shaping_en"], DELAY_MS[dly4])
        for ramp in ("avdd_ramp", "vgl_ramp", "vgh_ramp"):
            values = [value for _, value in b.changes(ramp, start + 1)]
            assert values == sorted(values) and values[-1] == 125 and len(values) > 60


@suite.test(SHORT_SEQUENCER)
async def reset_timer_waits_for_vcc(b):
    await b.step(200, enable=1, tick=1)
    assert b.high("vcc_en vcc_up reset_done avdd_en") == "vcc_en"
    await b.step(200, vcc_good=1)
    assert b.high(RAILS) == RAILS


@suite.test(SHORT_SEQUENCER)
async def adis_stops_the_rails_and_clearing_it_resumes_from_dly2(b):
    await b.step(300, enable=1, tick=1, vcc_good=1, dly1=3, dly2=4)
    await b.step(50, adis=1)
    assert b.high(f"vcc_en reset_done {RAILS}") == "vcc_en reset_done"
    start = await b.step(300, adis=0)
    assert takes(start + 1, b.changes("avdd_en", start)[0][0], 20 / 125)
    assert b.high(RAILS) == RAILS


@suite.test(SHORT_SEQUENCER)
async def adis_at_any_cycle_of_the_sequence_leaves_only_vcc(b):
    for delay in b.sample(range(150), icarus=10):
        await b.step(enable=0, adis=0, tick=1, vcc_good=1)
        await b.step(delay, enable=1)
        await b.step(10, adis=1)
        assert b.high(f"vcc_en reset_done {RAILS}") == "vcc_en reset_done"


@suite.test(SHORT_SEQUENCER, SEQUENCER)
async def random_sequencer_inputs_match_the_model(b):
    short = b.design is SHORT_SEQUENCER
    delays = ("dly1", "reset", "dly2", "ss2", "dly3", "ss3", "ss4", "dly4")
    codes = {} if short else dict.fromkeys(delays, (0,) * 12 + (1,))
    await b.shake(
        b.count(2500, icarus=600) if short else 400,
        gaps=(1, 1, 2, 5, 10, 40),
        enable=(0,) + (1,) * 7,
        adis=(0,) * 7 + (1,),
        tick=(0, 1, 1, 1),
        **codes,
    )


@suite.test(SUPERVISOR)
async def xao_rises_dly6_after_vdet_and_falls_at_once(b):
    for code in b.sample(range(8), icarus=2):
        start = await b.step(enable=1, tick=1, vin_det=1, dly6=code)
        assert takes(start, await b.until("xao_n", within=b.ns(9000)), DELAY_MS[code])
        await b.step(vin_det=0)
        assert b["xao_n"] == 0


@suite.test(SHORT_SUPERVISOR)
async def rst_is_latched_and_obeys_vdet_only_under_rmode(b):
    await b.step(3, enable=1, vin_det=1)
    assert b["rst_n"] == 0
    await b.strobe(reset_done=1)
    await b.step(3, vin_det=0)
    assert b["rst_n"] == 1
    await b.step(rmode=1)
    assert b["rst_n"] == 0


@suite.test(SHORT_SUPERVISOR)
async def random_supervisor_inputs_match_the_model(b):
    await b.shake(1000, enable=(0, 1, 1, 1), vin_det=(0, 1, 1, 1), tick=(0, 1, 1))


test_bench = suite.pytest_function()
