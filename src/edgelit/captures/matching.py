"""Decides which channel of a capture drives which pin."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from edgelit.base.errors import InputError

from .reader import Channel, printable, quoted

_LISTED = 40
_NUMBERED = re.compile(r"(?:d|ch|channel)?(\d+)")
_BUS_PREFIX = re.compile(r"^i2c\d*")


def _plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def _number(name: str) -> str | None:
    match = _NUMBERED.fullmatch(_plain(name))
    return match[1] if match else None


def _path(channel: Channel) -> str:
    return ".".join((*channel.scope, channel.name))


def label_channels(channels: Sequence[Channel]) -> dict[str, Channel]:
    """Each channel under a name of its own, with its scope only if there are several scopes."""
    scoped = len({channel.scope for channel in channels}) > 1
    labelled: dict[str, Channel] = {}
    seen: Counter[str] = Counter()
    for channel in channels:
        label = name = printable(_path(channel) if scoped else channel.name, 400)
        while label in labelled:
            seen[name] += 1
            label = f"{name}#{seen[name] + 1}"
        labelled[label] = channel
    return labelled


class Matcher:
    def __init__(self, path: str, channels: Mapping[str, Channel]) -> None:
        self._path = path
        self._channels = channels

    def match(
        self, pins: Mapping[str, Iterable[str]], mapping: Mapping[str, str]
    ) -> dict[str, str]:
        names = {pin: {_plain(pin), *map(_plain, aliases)} for pin, aliases in pins.items()}
        chosen: dict[str, str] = {}
        for given, wanted in mapping.items():
            pin = next((pin for pin in names if _plain(given) in names[pin]), None)
            if pin is None:
                raise InputError(
                    f"{self._path}: there is no pin {quoted(given)} to replay into; "
                    f"the pins are {', '.join(pins)}"
                )
            if pin in chosen:
                raise InputError(f"{self._path}: {pin} is given two channels")
            chosen[pin] = self.find(wanted)
        taken = {self._channels[label].signal for label in chosen.values()}
        for pin in names:
            if pin not in chosen and (label := self._named_like(pin, names[pin], taken)):
                chosen[pin] = label
        self._check_complete(list(pins), chosen)
        return {pin: chosen[pin] for pin in pins if pin in chosen}

    def find(self, wanted: str) -> str:
        """The channel that the user means, by the strictest reading that fits any."""
        if wanted in self._channels:
            return wanted
        folded, plain, number = wanted.casefold(), _plain(wanted), _number(wanted)
        readings: tuple[Callable[[str, Channel], bool], ...] = (
            lambda label, channel: folded in (label.casefold(), _path(channel).casefold()),
            lambda _, channel: _path(channel).casefold().endswith(f".{folded}"),
            lambda _, channel: bool(plain) and _plain(channel.name) == plain,
            lambda _, channel: number is not None and _number(channel.name) == number,
        )
        for fits in readings:
            if labels := [label for label, each in self._channels.items() if fits(label, each)]:
                return self._only(labels, quoted(wanted))
        raise self._unclear(f"there is no channel {quoted(wanted)}")

    def _named_like(self, pin: str, names: set[str], taken: set[int]) -> str | None:
        labels = [
            label
            for label, channel in self._channels.items()
            if channel.signal not in taken and _BUS_PREFIX.sub("", _plain(channel.name)) in names
        ]
        return self._only(labels, pin) if labels else None

    def _only(self, labels: list[str], what: str) -> str:
        """In a simulation the board's wire is the outermost one of its name."""
        depth = min(len(self._channels[label].scope) for label in labels)
        outermost = [label for label in labels if len(self._channels[label].scope) == depth]
        if len({self._channels[label].signal for label in outermost}) > 1:
            raise self._unclear(
                f"{what} could be {' or '.join(outermost[:_LISTED])}; choose with PIN=CHANNEL"
            )
        return outermost[0]

    def _check_complete(self, pins: list[str], chosen: dict[str, str]) -> None:
        if not chosen:
            first = next(iter(self._channels))
            raise self._unclear(
                f"no channel is named like a pin ({', '.join(pins)}); "
                f"say which is which with PIN=CHANNEL, such as {pins[0]}={first}"
            )
        for one, other in (("scl", "sda"), ("sda", "scl")):
            if one in chosen and other in pins and other not in chosen:
                raise self._unclear(
                    f"{one} is {chosen[one]}, but no channel is named like {other}; "
                    f"add {other}=CHANNEL"
                )
        if "scl" in chosen and chosen["scl"] == chosen.get("sda"):
            raise self._unclear(f"scl and sda cannot both be {chosen['scl']}")

    def _unclear(self, cause: str) -> InputError:
        labels = list(self._channels)
        more = f" and {len(labels) - _LISTED} more" if len(labels) > _LISTED else ""
        return InputError(
            f"{self._path}: {cause}. The channels are {', '.join(labels[:_LISTED])}{more}"
        )
