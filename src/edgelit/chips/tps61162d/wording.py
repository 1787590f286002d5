"""The TPS61162D's outputs in words."""

from collections.abc import Iterator
from typing import ClassVar

from edgelit.base.surroundings import Values
from edgelit.explain.phrases import AWAKE, BOOST, Phrases


class Wording(Phrases):
    outputs: ClassVar = {"awake": AWAKE, "easyscale": {1: "EasyScale detected"}, "boost_en": BOOST}

    def fault(self, value: int) -> str:
        return "over-voltage"

    def why_dark(self, levels: Values) -> Iterator[str]:
        if levels["easyscale"] and not levels["code"]:
            yield "the EasyScale code is 0"
