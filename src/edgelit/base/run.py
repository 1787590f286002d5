"""A run as those who describe it see it. `Board` is one."""

from typing import Protocol

from edgelit_rtl.spec import ChipSpec

from .records import Frame, Measurement, Transfer


class Run(Protocol):
    chip: ChipSpec
    measurements: list[Measurement]

    @property
    def settings(self) -> dict[str, float]: ...

    @property
    def transfers(self) -> list[Transfer]: ...

    @property
    def frames(self) -> list[Frame]: ...
