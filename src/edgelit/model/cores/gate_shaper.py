"""The four switches that shape the TPS65154's gate voltage."""

from edgelit.model.kernel import Part, Signal, Simulator
from edgelit.model.waves import NEVER


class GateShaper(Part):
    def __init__(self, sim: Simulator, powered: Signal, enable: Signal, flk: Signal) -> None:
        super().__init__(sim, powered, enable, flk)
        self._powered, self._enable, self._flk = powered, enable, flk
        self.q1, self.q2, self.q3, self.q4 = (Signal(sim) for _ in range(4))

    def react(self, now: int) -> int:
        conducting: tuple[Signal, ...]
        if not self._powered.value:
            conducting = (self.q1,)
        elif not self._enable.value:
            conducting = (self.q4,)
        else:
            conducting = (self.q1,) if self._flk.value else (self.q2, self.q3)
        for switch in (self.q1, self.q2, self.q3, self.q4):
            switch.next(switch in conducting)
        return NEVER
