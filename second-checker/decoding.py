"""The envelope of a certificate, and the encoding of its numbers, strings and lists."""

from collections.abc import Callable, Sequence

from hashing import blake3
from limits import Rejected, T, require

MAGIC, VERSION, HEADER, HASH = b"\x89CERTES\n", 1, 12, 32
WIDTHS = {0xFB: 2, 0xFC: 4, 0xFD: 8}


def open_envelope(file: bytes) -> bytes:
    """The records of an undamaged file."""
    require(file.startswith(MAGIC) and len(file) >= HEADER, "this is not a Certes certificate")
    version = int.from_bytes(file[len(MAGIC) : HEADER], "little")
    require(version <= VERSION, f"format version {version} is newer than this checker")
    require(version == VERSION, f"there is no format version {version}")
    intact = len(file) >= HEADER + HASH and blake3(file[:-HASH]) == file[-HASH:]
    require(intact, "the file is damaged or cut off: its hash does not match")
    return file[HEADER:-HASH]


class Decoder:
    def __init__(self, data: bytes) -> None:
        self.data, self.offset = data, 0
        # What the record under way may still take.
        self.room = 2**28

    def take(self, count: int) -> bytes:
        self.offset += count
        require(self.offset <= len(self.data), "the records are cut off")
        return self.data[self.offset - count : self.offset]

    def integer(self, width: int = 4) -> int:
        """A `u32`, or with a width of 8 a length."""
        if self.offset == len(self.data) or self.room < width:
            raise Rejected("a record is cut off, or takes over 2^28 bytes")
        first = self.data[self.offset]
        self.offset += 1
        self.room -= width
        if first < 0xFB:
            return first
        require(WIDTHS.get(first, 16) <= width, "an integer is too wide")
        return int.from_bytes(self.take(WIDTHS[first]), "little")

    def boolean(self) -> bool:
        require((byte := self.take(1)) in b"\0\1", "a truth value is neither 0 nor 1")
        return byte == b"\1"

    def blob(self) -> bytes:
        count = self.integer(8)
        self.room -= count
        require(self.room >= 0, "a record takes over 2^28 bytes")
        return self.take(count)

    def string(self) -> str:
        try:
            return self.blob().decode()
        except UnicodeDecodeError:
            raise Rejected("a name is not UTF-8") from None

    def many(self, item: Callable[[], T]) -> list[T]:
        # Each item takes a byte at least, so a false length ends with the data.
        return [item() for _ in range(self.integer(8))]

    def pick(self, table: Sequence[T], kind: str) -> T:
        position = self.integer()
        if position >= len(table):
            raise Rejected(f"there is no {kind} {position}")
        return table[position]
