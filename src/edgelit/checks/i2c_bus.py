"""Keeps the record of I2C transfers."""

from edgelit.bench.records import Transfer

from .timeline import Timeline


class I2CBus:
    def __init__(self, timeline: Timeline) -> None:
        self.transfers: list[Transfer] = []
        self._timeline = timeline
        self._started = 0
        self._transfer: Transfer | None = None

    def start(self, cycle: int, seen: bool) -> None:
        self._started, self._transfer = cycle, None

    def stop(self, cycle: int) -> None:
        self._transfer = None

    def byte(self, wire: int, chip: int, others: int) -> None:
        if self._transfer:
            self._transfer.data.append(wire)
        else:
            time_s = self._timeline.seconds(self._started)
            self._transfer = Transfer(time_s, wire >> 1, bool(wire & 1))
            self.transfers.append(self._transfer)

    def acknowledge(self, by_chip: bool, by_others: bool) -> None:
        if self._transfer and not self._transfer.data:
            self._transfer.acked = by_chip

    def broken_byte(self, cycle: int, bits: int) -> None:
        pass

    def suspect_time(self, name: str, start: int, cycles: int) -> None:
        pass
