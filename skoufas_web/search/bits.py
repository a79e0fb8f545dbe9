"""Sets of small numbers held as the bits of an int, so that `&`, `|` and `bit_count` do the work of a search."""

from collections.abc import Iterable, Iterator
from itertools import compress

_ANY_BIT = bytes([0] + [1] * 255)
_BITS_OF_BYTE = [[bit for bit in range(8) if byte >> bit & 1] for byte in range(256)]
_DIGIT_VALUES = bytes.maketrans(b"01", b"\0\1")


def pack(numbers: Iterable[int], size: int) -> int:
    """The set of `numbers`, which are all below `size`."""
    data = bytearray(size // 8 + 1)
    for number in numbers:
        data[number >> 3] |= 1 << (number & 7)
    return int.from_bytes(data, "little")


def members(bits: int) -> list[int]:
    data = _bytes(bits)
    find, found = data.translate(_ANY_BIT).find, []
    at = find(1)
    while at >= 0:
        for bit in _BITS_OF_BYTE[data[at]]:
            found.append(at * 8 + bit)
        at = find(1, at + 1)
    return found


def sample(bits: int, count: int) -> list[int]:
    """About `count` members of a larger set, from all over it."""
    data = _bytes(bits)
    find, found = data.translate(_ANY_BIT).find, []
    at = -1
    for step in range(count):
        at = find(1, max(at + 1, step * len(data) // count))
        if at < 0:
            break
        found.append(at * 8 + _BITS_OF_BYTE[data[at]][0])
    return found


def among(order: list[int], bits: int) -> Iterator[int]:
    """Those of `order` that are in the set, lazily. `order` holds each number below its length at most once."""
    flags = f"{bits:0{len(order)}b}".encode()[::-1].translate(_DIGIT_VALUES)
    return compress(order, map(flags.__getitem__, order))


def _bytes(bits: int) -> bytes:
    return bits.to_bytes(bits.bit_length() // 8 + 1, "little")
