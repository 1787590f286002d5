"""Brief disturbances, timed to meet the chip's own events or each other."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from itertools import accumulate, product
from random import Random

import cocotb

from .benches import BoardBench

Activity = Callable[[], Awaitable[object]]

#: Inputs that carry traffic, which a flurry leaves to its `background`.
_LINES = ("scl_i", "sda_i", "en_i", "ctrl_i", "pwm")


def any_length(rng: Random, shortest: int, longest: int) -> int:
    """As likely to be in one octave as in another."""
    return int(shortest * ((longest + 1) / shortest) ** rng.random())


async def dips_around(
    b: BoardBench, run: Activity, event: str, ports: Sequence[str], offsets: Iterable[int]
) -> AsyncIterator[tuple[str, int]]:
    """`run` again and again, with one of `ports` low for one cycle near the last rise of `event`.

    For `hot` the cycle is high. Gives the port and the offset after each run. The chip takes two
    cycles to see its inputs, so a first run without a dip shows when the event is due.
    """
    start = await b.next_tick()
    await run()
    due = [cycle for cycle, level in b.changes(event, start) if level][-1] - start
    for port, offset in b.sample(product(ports, offsets), icarus=2):
        start = await b.next_tick()
        glitch = cocotb.start_soon(b.force(port, int(port == "hot"), at=start + due + offset))
        await run()
        await glitch
        yield port, offset


async def dips_around_each(b: BoardBench, run: Activity, events: str, ports: Sequence[str]) -> None:
    """The same for each of the space-separated `events`, where only the model knows the result."""
    for event in b.sample(events.split(), icarus=1):
        async for _ in dips_around(b, run, event, ports, range(-6, -1)):
            pass


async def flurries(b: BoardBench, start_up: Activity, background: Activity, count: int) -> None:
    """Short runs from `start_up`, each of which disturbs a few inputs at nearly the same moments.

    Shaking all inputs at once soon stops a chip, and it then has no way to show a mistake. So each
    run leaves most of them alone, and goes on until the chip has recovered.
    """
    rng = b.rng
    inputs = [port for port in b.inputs if port not in _LINES]

    async def disturb(port: str, moments: list[int]) -> None:
        width, longest = b.inputs[port], rng.choice((1, 3, 60, 1000, 1000))
        for moment in moments:
            if moment > b.cycle and rng.random() < 0.6:
                bits = rng.choice((1 << rng.randrange(width), rng.randrange(1, 1 << width)))
                cycles = any_length(rng, 1, longest) if rng.getrandbits(1) else longest
                await b.force(port, b[port] ^ bits, at=moment + rng.randrange(3), cycles=cycles)

    async def repeat() -> None:
        while True:
            await background()

    for _ in range(b.count(count, icarus=2)):
        await b.come_to_rest()
        await start_up()
        start, tick = await b.next_tick(), b.cycles_per_tick
        times = accumulate(any_length(rng, 4, 600) for _ in range(rng.randint(1, 20)))
        # Half of the moments come just before a tick, which is when timers move.
        moments = [start + rng.choice((time, time - time % tick + tick - 4)) for time in times]
        going_on = cocotb.start_soon(repeat())
        ports = rng.sample(inputs, rng.randint(1, 3))
        for task in [cocotb.start_soon(disturb(port, moments)) for port in ports]:
            await task
        await b.cycles(rng.choice((600, 600, 6000, 13000)))
        going_on.cancel()
