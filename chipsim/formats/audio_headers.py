"""What libsndfile keeps quiet about: sizes that a pipe left unset, and files that end early."""

import io
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, Literal, NamedTuple

HEAD_BYTES = 1024
_MAGIC = re.compile(
    rb"(RIFF|RIFX|RF64)....WAVE|FORM....AIF[FC]|fLaC|OggS|NIST_1A|ID3[\2-\4]|\.snd|caff|riff\x2e\x91", re.S
)
_MAX_CHUNKS = 1000
_MAX_OGG_PAGE_BYTES = 65307
# Writers that cannot seek back leave a size at, or a little under, 2 or 4 GiB.
_UNSET_SIZES = (range(0x7EFF0000, 0x80010000), range(0xFFFF0000, 2**32))

ByteOrder = Literal["little", "big"]


class Findings(NamedTuple):
    cut_off: bool = False
    patch: tuple[int, bytes] | None = None  # the bytes to read at an offset, in place of the file's


def has_header(head: bytes) -> bool:
    return _MAGIC.match(head) is not None


def inspect(file: BinaryIO, head: bytes, size: int) -> Findings:
    """Compare what the header promises with the `size` bytes that are there."""
    match head[:4]:
        case b"RIFF":
            return _inspect_chunks(file, head, size, b"data", "little")
        case b"RIFX":
            return _inspect_chunks(file, head, size, b"data", "big")
        case b"FORM":
            return _inspect_chunks(file, head, size, b"SSND", "big")
        case b"RF64":
            return Findings(cut_off=int.from_bytes(head[20:28], "little") > size)
        case b"riff":
            return Findings(cut_off=size < int.from_bytes(head[16:24], "little") < 2**62)
        case b".snd":
            start, length = int.from_bytes(head[4:8]), int.from_bytes(head[8:12])
            return Findings(cut_off=not _is_unset(length) and start + length > size)
        case b"NIST":
            return Findings(cut_off=_sphere_bytes(head) > size)
        case b"OggS":
            return Findings(cut_off=not _ogg_ends(file, size))
    return Findings()


def counts_its_frames(file: BinaryIO) -> bool:
    """Whether an MP3 states its length. If not, the decoder's figure is only an estimate."""
    file.seek(0)
    tag = file.read(10)
    tag_bytes = sum(byte << 7 * place for place, byte in enumerate(reversed(tag[6:])))
    file.seek(10 + tag_bytes if tag.startswith(b"ID3") else 0)
    return re.search(b"Xing|Info", file.read(64)) is not None


def _is_unset(length: int) -> bool:
    return any(length in sizes for sizes in _UNSET_SIZES)


def _chunks(file: BinaryIO, start: int, order: ByteOrder) -> Iterator[tuple[bytes, int, int]]:
    """The name, start and length of each chunk's body."""
    for _ in range(_MAX_CHUNKS):
        file.seek(start)
        header = file.read(8)
        if len(header) < 8:
            return
        length = int.from_bytes(header[4:], order)
        yield header[:4], start + 8, length
        start += 8 + length + length % 2


def _inspect_chunks(file: BinaryIO, head: bytes, size: int, sound: bytes, order: ByteOrder) -> Findings:
    for name, start, length in _chunks(file, 12, order):
        if name != sound:
            continue
        if (
            length == 0
            and int.from_bytes(head[4:8], order) + 8 == size
            and _only_chunks(file, start, size, order)
        ):
            break  # truly empty, with tags after it
        if length == 0 or (_is_unset(length) and start + length > size):
            return Findings(patch=(start - 4, min(size - start, 2**32 - 1).to_bytes(4, order)))
        return Findings(cut_off=start + length > size)
    return Findings()


def _only_chunks(file: BinaryIO, start: int, size: int, order: ByteOrder) -> bool:
    name, body, length = next(_chunks(file, start, order), (b"", 0, 0))
    return name.strip().isalnum() and body + length <= size


def _sphere_bytes(head: bytes) -> int:
    fields = {name: int(value) for name, value in re.findall(rb"(\w+) -\w+ (\d{1,18})\s", head)}
    samples = fields.get(b"sample_count", 0) * fields.get(b"channel_count", 1)
    return HEAD_BYTES + samples * fields.get(b"sample_n_bytes", 1)


def _ogg_ends(file: BinaryIO, size: int) -> bool:
    """Whether the last page is whole and marked as the end of the stream."""
    file.seek(max(0, size - _MAX_OGG_PAGE_BYTES))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27 or not page[5] & 4:
        return False
    body = 27 + page[26]
    return len(page) >= body + sum(page[27:body])


class PatchedFile(io.RawIOBase):
    """A view of a file in which a few bytes read differently."""

    def __init__(self, file: BinaryIO, offset: int, patch: bytes) -> None:
        self._file, self._offset, self._patch = file, offset, patch

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        try:
            return self._file.seek(offset, whence)
        except OSError:  # a damaged header points anywhere, and a C callback cannot raise
            return self._file.tell()

    def readinto(self, buffer: Any) -> int:
        start = self._file.tell()
        data = bytearray(self._file.read(len(buffer)))
        for position, byte in enumerate(self._patch, self._offset - start):
            if 0 <= position < len(data):
                data[position] = byte
        buffer[: len(data)] = data
        return len(data)
