"""Why an EasyScale frame was dropped, or might be by a real chip."""

from edgelit_rtl.spec import easyscale as spec
from edgelit_rtl.spec.timing import US

from .detection import Detection
from .easyscale_wire import RATIO_CYCLES, Burst
from .log import Log, duration, hertz
from .signals import SAMPLE_PERIOD

_RFA = 1 << spec.RFA_BIT
_RESERVED = (1 << spec.ADDRESS_LSB) - 1 & ~_RFA & ~spec.FULL_CODE
#: The address of other TI parts, whose frames are two bytes, most significant bit first.
_SHORT_FRAME_ADDRESS = 0x72
#: An acknowledge in a capture has begun by then, and the controller's end of stream is over.
_HANDOVER = 10 * US


class EasyScaleRules:
    """The listener of an `EasyScaleWire`."""

    def __init__(self, log: Log, shutdown_low: int) -> None:
        self._roles, self._pull = log.roles, log.chip.open_drain[log.roles.enable]
        self._shutdown_low = shutdown_low
        self._log, self._signals = log, log.signals
        self._detection = Detection(log)
        timing = log.signals.timing
        self._least = timing.cycles_down(spec.T_SHORT_MIN)
        self._most = timing.cycles_down(spec.T_LONG_MAX)
        self._handover = timing.cycles(_HANDOVER)
        #: The last frame that asked for an acknowledge in a capture, and when it ended.
        self._asked: tuple[Burst, int] | None = None
        self._real_chip = self._interrupted = False
        #: The last bad bit may have been the capture's doing.
        self._coarse = False
        log.signals.watch(self._driven, self._roles.enable, self._pull)

    def low(self, start: int, cycles: int, after: Burst | None) -> None:
        log, signals = self._log, self._signals
        if after is None:
            self._detection.low(start, cycles)
        elif after.selected and _is_ours(after) and not after.word & _RFA:
            if signals.shorter(start, cycles, spec.T_EOS_MIN):
                limit = f"at least {duration(spec.T_EOS_MIN)}"
            elif (
                signals.longer(start, cycles, spec.T_LONG_MAX)
                and signals.levels[self._roles.running]
            ):
                limit = f"at most {duration(spec.T_LONG_MAX)}"
            else:
                return
            what = f"EN was low for {log.span(cycles)} after a frame; the end of stream is {limit}"
            log.report("easyscale.t_eos", what, cause=limit, at=start)

    def frame(self, burst: Burst) -> None:
        signals = self._signals
        if burst.word & _RFA and _is_ours(burst) and signals.replayed(burst.start):
            self._asked = (burst, signals.cycle)
            signals.alarm(self._compare, signals.cycle + self._most + self._handover)
        if burst.record.accepted:
            self._check_accepted(burst)
        elif not burst.selected:
            if len(burst.phases) >= spec.CODE_BITS:
                self._detection.explain(burst.start)
        elif not self._cut_by_recording(burst):
            self._explain_dropped(burst)

    def _cut_by_recording(self, burst: Burst) -> bool:
        signals = self._signals
        if not burst.cut_by or burst.cut_by == "end":
            return bool(burst.cut_by)
        last_fall = burst.start + sum(map(sum, burst.phases))
        ended = signals.since[SAMPLE_PERIOD]
        return signals.levels[SAMPLE_PERIOD] is None and last_fall <= ended

    def _check_accepted(self, burst: Burst) -> None:
        log, signals, start = self._log, self._signals, burst.start
        if signals.shorter(start, burst.lead, spec.T_START):
            what = (
                f"EN was high for {log.span(burst.lead)} before a frame; "
                f"it needs {duration(spec.T_START)}"
            )
            log.report("easyscale.t_start", what, at=start)
        shortest, longest = min(map(min, burst.phases)), max(map(max, burst.phases))
        if shortest < self._least and signals.shorter(start, shortest, spec.T_SHORT_MIN):
            what = (
                f"A bit had a phase of {log.span(shortest)}; "
                f"the shortest allowed is {duration(spec.T_SHORT_MIN)}"
            )
            log.report("easyscale.short_phase", what, at=start)
        if longest > self._most and signals.longer(start, longest, spec.T_LONG_MAX):
            what = (
                f"A bit had a phase of {log.span(longest)}; the timing table allows "
                f"{duration(spec.T_LONG_MAX)}, though the text's 1.7 kbit/s needs more, and the "
                "model assumes that it is read"
            )
            log.report("easyscale.long_phase", what, at=start)
        if stray := burst.word & _RESERVED:
            what = (
                f"A frame's data was {burst.word & 0xFFFF:#06x}, which sets the unused bits "
                f"{stray:#06x}; they must be 0, and the largest code is {spec.FULL_CODE}"
            )
            consequence = f"The model ignores them, and takes code {burst.record.code}"
            log.report("easyscale.reserved_bits", what, at=start, consequence=consequence)

    def _explain_dropped(self, burst: Burst) -> None:
        log, bits = self._log, len(burst.phases)
        if bits >= 8 and _reversed(burst.word, 8) == _SHORT_FRAME_ADDRESS and not _is_ours(burst):
            what = (
                f"A frame began with {_SHORT_FRAME_ADDRESS:#04x}, most significant bit first, like "
                f"the 16-bit EasyScale of other parts; this chip takes {spec.FRAME_BITS} bits, "
                f"least significant first, ending in {spec.ADDRESS:#04x}"
            )
            log.report("easyscale.address", what, cause="16 bits", at=burst.start)
        elif burst.spoiled_by is not None:
            self._still_discarding(burst, burst.spoiled_by)
        elif burst.bad_bit is not None:
            self._bad_ratio(burst, burst.bad_bit)
        elif burst.cut_by or _is_ours(burst):
            long = f"for over {duration(spec.PHASE_LIMIT)}"
            how = f"EN stayed {burst.cut_by} {long}"
            if burst.cut_by not in ("high", "low"):
                how = "the chip shut down"
            what = (
                f"A frame broke off after {bits} of its {spec.FRAME_BITS} bits, as {how}; no phase "
                f"may pass {duration(spec.T_LONG_MAX)}, and a 25th fall must end the last bit"
            )
            log.report("easyscale.broken_frame", what, cause=burst.cut_by, at=burst.start)
        else:
            self._wrong_address(burst)

    def _still_discarding(self, burst: Burst, low: int) -> None:
        log = self._log
        if not low and self._coarse:
            return
        before = "a bad bit"
        if low:
            shutdown = duration(self._signals.timing.shortened(self._shutdown_low))
            before = f"a low of {log.span(low)}, too long for a bit (a shutdown takes {shutdown})"
        what = (
            f"A frame followed {before}; the chip then listens again only once EN has been high "
            f"for {duration(spec.PHASE_LIMIT)}"
        )
        log.report("easyscale.no_pause", what, cause=bool(low), at=burst.start)

    def _bad_ratio(self, burst: Burst, index: int) -> None:
        log, signals = self._log, self._signals
        doubt = signals.sample_period_s(burst.start) * signals.timing.clock_hz
        certain = (
            number
            for number, phases in enumerate(burst.phases[index:], index)
            if max(phases) + doubt + RATIO_CYCLES < 2 * (min(phases) - doubt)
        )
        shown = next(certain, None)
        self._coarse = shown is None
        low, high = burst.phases[index if shown is None else shown]
        phases = f"low for {log.span(low)} and high for {log.span(high)}"
        if shown is None:
            rate = hertz(1 / signals.sample_period_s(burst.start))
            what = f"Sampled at {rate}, a bit looks {phases}, which is neither a 0 nor a 1"
            log.report("config.sample_rate", what, cause="bit", at=burst.start)
        else:
            what = f"Bit {shown} was {phases}; one must be at least twice the other"
            log.report("easyscale.bit_ratio", what, at=burst.start)

    def _wrong_address(self, burst: Burst) -> None:
        address, word = burst.word >> spec.ADDRESS_LSB, burst.word
        first_low, others = burst.phases[0][0], max(map(max, burst.phases[1:]))
        if _reversed(word, 8) == spec.ADDRESS:
            cause, hint = "order", ": it was sent most significant bit first, not least"
        elif word & 0xFF == spec.ADDRESS:
            cause, hint = "bytes", ": the address byte was sent first, not last"
        elif first_low > 2 * others:
            cause = "detection"
            hint = ": a detection pattern, sent again with no shutdown, was read as its first bit"
        else:
            cause, hint = str(address), ""
        what = f"A frame had the address {address:#04x}, not {spec.ADDRESS:#04x}{hint}"
        self._log.report("easyscale.address", what, cause=cause, at=burst.start)

    def _driven(self) -> None:
        signals, levels = self._signals, self._signals.levels
        if not levels[self._pull]:
            self._interrupted = False
            return
        waited = signals.cycle - signals.since[self._pull]
        if not levels[self._roles.enable] and waited > self._handover and not self._interrupted:
            self._interrupted = True
            what = (
                f"EN was driven low {self._log.span(waited)} into an acknowledge, "
                f"which may last {duration(spec.T_ACKN_MAX)}"
            )
            self._log.report("easyscale.t_ackn", what)

    def _compare(self) -> None:
        """Only a real chip's acknowledge keeps a recorded EN low past any end of stream."""
        assert self._asked
        (burst, ended), signals = self._asked, self._signals
        if signals.levels[SAMPLE_PERIOD] is None:
            return
        real = (
            not signals.levels[self._roles.enable]
            and signals.since[self._roles.enable] <= ended + self._handover
        )
        self._real_chip |= real
        if self._real_chip and real != burst.record.acked:
            one, other = ("real chip", "model") if real else ("model", "real chip")
            what = f"The {one} acknowledged code {burst.word & spec.FULL_CODE}, the {other} not"
            self._log.report("easyscale.model_differs", what, cause=real, at=burst.start)


def _is_ours(burst: Burst) -> bool:
    return burst.word >> spec.ADDRESS_LSB == spec.ADDRESS


def _reversed(word: int, bits: int) -> int:
    """The first bits on the wire, read most significant first."""
    return int(f"{word & (1 << bits) - 1:0{bits}b}"[::-1], 2)
