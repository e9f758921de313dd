"""What libsndfile keeps quiet about: sizes that a pipe left unset, and files that end early."""

import re
from collections.abc import Iterator
from typing import BinaryIO, Literal, NamedTuple

HEAD_BYTES = 1024
_MAGIC = re.compile(
    rb"(RIFF|RIFX|RF64)....WAVE|FORM....AIF[FC]|fLaC|OggS|NIST_1A|ID3[\2-\4]|\.snd|caff|riff\x2e\x91", re.S
)
_MAX_CHUNKS = 1000
_MAX_TRAILER_BYTES = 1 << 20
# By the MPEG version in a frame's header.
_MP3_RATES_HZ = {3: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_MIN_MP3_FRAME_BYTES = 24
_MAX_OGG_PAGE_BYTES = 65307
# Writers that cannot seek back leave a size at, or a little under, 2 or 4 GiB.
_UNSET_SIZES = (range(0x7EFF0000, 0x80010000), range(0xFFFF0000, 2**32))

ByteOrder = Literal["little", "big"]


class Repair(NamedTuple):
    """Bytes to read in place of the file's from `start` to `stop`."""

    start: int
    stop: int
    data: bytes


class Findings(NamedTuple):
    cut_off: bool = False
    repair: Repair | None = None
    length_stated: bool = True


def has_header(head: bytes) -> bool:
    return _MAGIC.match(head) is not None


def is_mp3_frame(head: bytes) -> bool:
    """Whether these bytes could start a frame of MPEG layer III. So could raw PCM, by chance."""
    if len(head) < 4 or head[0] != 0xFF or head[1] & 0xE6 != 0xE2:
        return False
    return head[1] >> 3 & 3 in _MP3_RATES_HZ and 0 < head[2] >> 4 < 15 and head[2] >> 2 & 3 < 3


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
    return _inspect_mp3(file, head, size) if head.startswith(b"ID3") or is_mp3_frame(head) else Findings()


def _inspect_mp3(file: BinaryIO, head: bytes, size: int) -> Findings:
    """With no frame count, libsndfile guesses the length from the first frame, and stops there."""
    start = 0
    if head.startswith(b"ID3"):
        start = 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(head[6:10])))
    file.seek(start)
    padded = file.read(1 << 16)
    frame = padded.lstrip(b"\0")  # nor does it look past the padding that taggers leave
    padding = len(padded) - len(frame)
    if not is_mp3_frame(frame):
        return Findings()
    if re.search(b"Xing|Info", frame[:64]):
        return Findings(repair=Repair(0, start + padding, b"") if padding else None)
    ample = _counting_frame(frame, min(size // _MIN_MP3_FRAME_BYTES + 2, 2**31 - 1))
    return Findings(repair=Repair(0, start + padding, ample), length_stated=False)


def _counting_frame(like: bytes, count: int) -> bytes:
    """A Xing frame that promises `count` frames. Its bit rate is 128 kbit/s in MPEG-1, or else 80."""
    version, mono = like[1] >> 3 & 3, like[3] >> 6 == 3
    sample_hz = _MP3_RATES_HZ[version][like[2] >> 2 & 3]
    length = (144 * 128_000 if version == 3 else 72 * 80_000) // sample_hz
    side_bytes = (17 if mono else 32) if version == 3 else (9 if mono else 17)
    header = bytes([0xFF, like[1] | 1, 0x90 | like[2] & 0x0C, like[3]])
    return (header + bytes(side_bytes) + b"Xing\0\0\0\1" + count.to_bytes(4)).ljust(length, b"\0")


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
        whole = int.from_bytes(head[4:8], order) + 8 == size
        if length == 0 and whole and _only_chunks(file, start, size, order):
            break  # truly empty, with tags after it
        # libsndfile itself stops at the end of the file when the size is too large.
        if length == 0 or (_is_unset(length) and size > start + length + _MAX_TRAILER_BYTES):
            return Findings(repair=Repair(start - 4, start, min(size - start, 2**32 - 1).to_bytes(4, order)))
        return Findings(cut_off=start + length > size and not _is_unset(length))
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
