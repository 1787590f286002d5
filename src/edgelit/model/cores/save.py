"""One write to non-volatile cells: 50 ms, and all or nothing."""

from edgelit.model.kernel import Signal, Simulator
from edgelit.model.ticks import Ticks
from edgelit.model.waves import NEVER
from edgelit_rtl.spec import Timing
from edgelit_rtl.spec.timing import EEPROM_SAVE


class Save:
    def __init__(self, sim: Simulator, tick: Ticks, timing: Timing) -> None:
        # One tick short, so that it is over within 50 ms whatever the phase of the timebase.
        self._tick, self._ticks = tick, timing.ticks(EEPROM_SAVE) - 1
        self._last_tick = 0
        self.saving, self.saved = Signal(sim), Signal(sim)

    def start(self, now: int) -> None:
        """Begin, in place of any save that is under way."""
        self._last_tick = self._tick.count(now) + self._ticks
        self.saving.next(1)

    @property
    def end(self) -> int:
        """The last cycle for which the save needs its supply."""
        return self._tick.cycle_of(self._last_tick) + 1 if self.saving.planned else NEVER

    def completes(self, now: int, supplied: int) -> bool:
        """Carry a save through cycle `now`. True if the cells have their new values in the next."""
        complete = bool(supplied) and self.end <= now
        if complete or not supplied:
            self.saving.next(0)
        if complete:
            self.saved.strobe(now)
        return complete
