"""A driver and a monitor for TI's one-wire protocol, with frames of any `FrameFormat`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cocotb.triggers import FallingEdge, First, RisingEdge, Timer
from cocotb_bus.drivers import BusDriver
from cocotb_bus.monitors import BusMonitor

from edgelit.base.records import Frame
from edgelit_rtl.spec import easyscale as spec
from edgelit_rtl.spec.easyscale import FRAME_24, FrameFormat

from .clock import now_ns, sleep
from .line import OpenDrain

_CHIP_SIGNALS = {"line": "en_i", "pull": "en_oe"}


@dataclass(frozen=True)
class EasyScaleTiming:
    """The datasheets' times, in nanoseconds. The defaults are the fastest that they allow."""

    t_es_delay: float = spec.T_ES_DELAY
    t_es_det: float = spec.T_ES_DET
    t_start: float = spec.T_START
    t_eos: float = spec.T_EOS_MIN
    #: Low and high time of a 0, and of a 1.
    t_l_lb: float = 2 * spec.T_SHORT_MIN
    t_h_lb: float = spec.T_SHORT_MIN
    t_l_hb: float = spec.T_SHORT_MIN
    t_h_hb: float = 2 * spec.T_SHORT_MIN
    #: With a request for acknowledge: when the line is let go, and when it is used again.
    t_val_ackn: float = spec.T_VAL_ACKN
    t_ackn: float = spec.T_ACKN_MAX


class EasyScaleDriver(BusDriver):
    """Drives the line, low at first. `signals` maps "line" and "pull" to the design's names."""

    def __init__(
        self,
        entity: Any,
        timing: EasyScaleTiming | None = None,
        signals: dict[str, str] = _CHIP_SIGNALS,
        level: int = 0,
        *,
        format: FrameFormat = FRAME_24,
    ) -> None:
        self._signals = signals
        super().__init__(entity, None, None, case_insensitive=False)
        self.timing = timing or EasyScaleTiming()
        self.line = OpenDrain(self.bus.line, self.bus.pull, level)
        self.format = format
        self.frame = partial(self.frame, format=format)  # type: ignore[method-assign]

    async def hold(self, level: int, ns: float) -> None:
        self.line.value = level
        await sleep(ns)

    async def detect(self) -> None:
        """From shutdown: raise the line and send the detection pattern."""
        await self.hold(1, self.timing.t_es_delay)
        await self.hold(0, self.timing.t_es_det)
        self.line.value = 1

    async def write(self, code: int, ack: bool = False, address: int | None = None) -> bool:
        """Send one frame. Returns whether it was acknowledged."""
        await self.bits(self.frame(code, ack, address))
        return await self.end(ack)

    @staticmethod
    def frame(
        code: int, ack: bool = False, address: int | None = None, format: FrameFormat = FRAME_24
    ) -> list[int]:
        """The bits of a frame, in the order in which they are sent. A driver uses its format."""
        return (format if address is None else replace(format, address=address)).bits(code, ack)

    async def bits(self, bits: Iterable[int | tuple[float, float]]) -> None:
        """A start, then each bit: 0, 1 or (low time, high time). Only `end` completes the last.

        Where the format asks for them, an end of stream and a start go between the bytes.
        """
        timing = self.timing
        shapes = ((timing.t_l_lb, timing.t_h_lb), (timing.t_l_hb, timing.t_h_hb))
        await self.hold(1, timing.t_start)
        for index, bit in enumerate(bits):
            if self.format.bytewise and index and index % 8 == 0:
                await self.hold(0, timing.t_eos)
                await self.hold(1, timing.t_start)
            low, high = bit if isinstance(bit, tuple) else shapes[bit]
            await self.hold(0, low)
            await self.hold(1, high)

    async def end(self, ack: bool = False) -> bool:
        """The end of stream and, with `ack`, the acknowledge. Returns whether the line was held."""
        timing = self.timing
        await self.hold(0, timing.t_val_ackn if ack else timing.t_eos)
        self.line.value = 1
        acked = not self.line.level
        if ack:
            await sleep(timing.t_ackn - timing.t_val_ackn)
        return acked

    async def _driver_send(self, transaction: int, sync: bool = True, ack: bool = False) -> None:
        await self.write(transaction, ack)


class EasyScaleMonitor(BusMonitor):
    """Yields a `Frame` for each frame on the line, whole or not.

    `accepted` says that it was well formed and for `address`: a bit's longer phase must be `ratio`
    times its shorter, and at most `t_phase` nanoseconds. A lone low, such as the detection
    pattern, is no frame.
    """

    def __init__(
        self,
        entity: Any,
        callback: Any = None,
        signals: dict[str, str] = _CHIP_SIGNALS,
        *,
        format: FrameFormat = FRAME_24,
        address: int | None = None,
        ratio: float = 2,
        t_phase: float = spec.PHASE_LIMIT,
        t_es_win: float = spec.T_ES_WIN,
        t_es_det: float = spec.T_ES_DET,
        t_val_ackn: float = spec.T_VAL_ACKN,
    ) -> None:
        self._signals = signals
        super().__init__(entity, None, None, callback=callback, case_insensitive=False)
        self.format = format
        self.address = format.address if address is None else address
        self.ratio = ratio
        self.t_phase = t_phase
        self.t_es_win = t_es_win
        self.t_es_det = t_es_det
        self.t_val_ackn = t_val_ackn
        #: When the line rose from shutdown, if no frame has begun since.
        self._woke: float | None = None
        self._fell = -math.inf
        #: The frame so far, and when each of its streams began.
        self._bits: list[int | None] = []
        self._began: list[float] = []

    async def _monitor_recv(self) -> None:
        line = self.bus.line
        while True:
            if line.value != 1:
                if self._bits and await self._phase(RisingEdge(line)) is None:
                    self._report_broken()
                if line.value != 1:
                    await RisingEdge(line)
                if now_ns() - self._fell >= spec.SHUTDOWN_FLOOR:
                    self._woke = now_ns()
            await FallingEdge(line)
            self._began.append(now_ns())
            bits = await self._read_bits()
            self._bits += bits
            if len(bits) != self.format.stream_bits or None in bits:
                self._report_broken()
            elif len(self._bits) == self.format.frame_bits:
                await self._report_whole()

    async def _phase(self, edge: Any) -> float | None:
        began = now_ns()
        limit = Timer(self.t_phase, "ns", round_mode="round")
        return None if await First(edge, limit) is limit else now_ns() - began

    async def _read_bits(self) -> list[int | None]:
        """From a fall to the stream's last fall or a long phase. A bad bit is None."""
        bits: list[int | None] = []
        woke, self._woke = self._woke, None
        while len(bits) < self.format.stream_bits or None in bits:
            self._fell = now_ns()
            low = await self._phase(RisingEdge(self.bus.line))
            if low is None:
                break
            if woke is not None and not bits and self._is_detection(self._fell - woke, low):
                break
            high = await self._phase(FallingEdge(self.bus.line))
            if high is None:
                break
            # The margin is for rounding, so that exactly 2:1 is a bit.
            good = max(low, high) + 0.1 >= self.ratio * min(low, high)
            bits.append(int(high > low) if good else None)
            self._fell = now_ns()
        return bits

    def _is_detection(self, delay: float, low: float) -> bool:
        return low + 0.1 >= self.t_es_det and delay + self.t_es_det <= self.t_es_win

    def _frame(self) -> Frame:
        form = self.format
        read = form.word([bit is not None for bit in self._bits])
        has_code = read & form.full_code == form.full_code
        code = form.word(self._bits) & form.full_code if has_code else None
        return Frame(self._began[0] / 1e9, code)

    def _report_broken(self) -> None:
        if self._bits:
            self._recv(self._frame())
        self._bits, self._began = [], []

    async def _report_whole(self) -> None:
        form = replace(self.format, address=self.address)
        frame, word = self._frame(), form.word(self._bits)
        frame.accepted = form.accepts(word)
        # The later bytes of a frame that was dropped may be the start of a good one.
        rest = self._bits[form.stream_bits :]
        restarts = not frame.accepted and form.accepts(form.word(rest + form.bits(0)[len(rest) :]))
        self._bits, self._began = (rest, self._began[1:]) if restarts else ([], [])
        if word >> form.rfa_bit & 1:
            await sleep(self.t_val_ackn)
            frame.acked = self.bus.pull.value == 1
        self._recv(frame)
