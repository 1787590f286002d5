"""The TPS61177A's outputs in words."""

from typing import ClassVar

from edgelit.explain.phrases import BOOST, I2C_READY, SAVED, SAVING, Phrases


class Wording(Phrases):
    outputs: ClassVar = {
        "ready": I2C_READY,
        "boost_en": BOOST,
        "scl_oe": {0: "SCL released", 1: "holds SCL low until the save ends"},
        "saved": SAVED,
        "saving": SAVING,
    }

    def fault(self, value: int) -> str:
        return "over-current"
