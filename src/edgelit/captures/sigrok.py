"""sigrok sessions (.sr), versions 1 and 2: a zip archive of metadata and raw samples."""

import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from edgelit.base.errors import InputError

from .reader import MAX_UNPACKED_BYTES, TIME, Channel, Events, Reader, quoted
from .text import decode_head

_BLOCK_SAMPLES = 1 << 16
_MAX_METADATA_BYTES = 1 << 20
_MAX_SAMPLE_BYTES = 128
#: For each bit of a byte, the table with which `bytes.translate` leaves only that bit.
_BIT_TABLES = [bytes(value >> bit & 1 for value in range(256)) for bit in range(8)]


class SigrokReader(Reader):
    def __init__(self, path: str) -> None:
        super().__init__(path)
        with self._archive() as archive:
            self._check_members(archive)
            device = self._device(archive)
            self._chunks = self._find_chunks(archive, device.get("capturefile", "logic-1"))
            size = sum(archive.getinfo(name).file_size for name in self._chunks)
        width = device.get("unitsize", "1")
        if not re.fullmatch(r"[0-9]{1,3}", width) or not 0 < int(width) <= _MAX_SAMPLE_BYTES:
            raise self.refusal(f"its metadata gives an impossible unitsize, {quoted(width)}")
        self._width = int(width)
        self.samples, spare = divmod(size, self._width)
        if spare:
            raise self.refusal("is truncated: it ends inside a sample")
        if not self.samples:
            raise self.refusal("holds no logic samples")
        if "samplerate" in device:
            self.rate_hz = self.parse_rate(device["samplerate"])
        # Version 1 can name more probes than it stored.
        self.channels = [
            Channel(device[key], bit)
            for bit in range(8 * self._width)
            if (key := f"probe{bit + 1}") in device
        ]

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ValueError):
            raise self.refusal("the archive is truncated or damaged") from None

    def _check_members(self, archive: zipfile.ZipFile) -> None:
        names = archive.namelist()
        if "meta.json" in names:
            raise self.refusal("is a Saleae session; in Logic, export its raw data as CSV")
        if "metadata" not in names:
            raise self.refusal("is a zip archive, but not a sigrok session: it has no metadata")
        # zipfile stops at a member's declared size, but unpacks only these two in bounded steps.
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise self.refusal("the archive uses a compression that sigrok does not write")
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise self.too_large()
        if "version" in names:
            version = self._small_text(archive, "version").strip()
            if version not in ("1", "2"):
                raise self.refusal(
                    f"is a sigrok session of version {quoted(version)}; 1 and 2 can be read"
                )

    def _small_text(self, archive: zipfile.ZipFile, name: str) -> str:
        if archive.getinfo(name).file_size > _MAX_METADATA_BYTES:
            raise self.refusal(f"its {name} unpacks to more than the limit of 1 MiB")
        with archive.open(name) as member:
            return decode_head(member.read(_MAX_METADATA_BYTES))

    def _device(self, archive: zipfile.ZipFile) -> dict[str, str]:
        # Not configparser, which takes version 1's indented lines for continuations.
        device, section = {}, ""
        for line in map(str.strip, self._small_text(archive, "metadata").splitlines()):
            if line.startswith("["):
                section = line
            elif section == "[device 1]" and "=" in line:
                key, _, value = line.partition("=")
                device[key.strip()] = value.strip()
        if not device:
            raise self.refusal("its metadata describes no device")
        return device

    def _find_chunks(self, archive: zipfile.ZipFile, stem: str) -> list[str]:
        names = set(archive.namelist())
        if stem in names:
            return [stem]
        count = sum(name.startswith(f"{stem}-") for name in names)
        chunks = [f"{stem}-{number + 1}" for number in range(count)]
        for name in chunks:
            if name not in names:
                raise self.refusal(f"is truncated: its part {quoted(name)} is missing")
        return chunks

    def _blocks(self) -> Iterator[bytes]:
        """Whole samples, though a chunk may end inside one."""
        rest, samples = b"", 0
        with self._archive() as archive:
            for name in self._chunks:
                with archive.open(name) as member:
                    while data := member.read(_BLOCK_SAMPLES * self._width):
                        data = rest + data
                        count = len(data) // self._width
                        rest = data[count * self._width :]
                        samples += count
                        yield data[: count * self._width]
        if samples != self.samples:
            raise self.refusal("is truncated: it holds fewer samples than it declares")

    def events(self, signals: Collection[int]) -> Events:
        # Each signal becomes a string of 0 and 1 bytes, in which `find` runs to the next edge.
        awaited: dict[int, int] = {}
        start = 0
        yield 0, TIME, 0
        for block in self._blocks():
            found = []
            for signal in signals if block else ():
                bits = block[signal // 8 :: self._width].translate(_BIT_TABLES[signal % 8])
                level = awaited.get(signal, bits[0])
                at = bits.find(level)
                while at >= 0:
                    found.append((start + at, signal, level))
                    level ^= 1
                    at = bits.find(level, at)
                awaited[signal] = level
            found.sort()
            yield from found
            start += len(block) // self._width
        yield start, TIME, 0
