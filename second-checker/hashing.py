"""BLAKE3, unkeyed, with 32 bytes of output."""

import math
import struct

BLOCK, CHUNK, WORD = 64, 1024, 0xFFFFFFFF
# As in SHA-256, the leading fractional bits of the square roots of the first primes.
INITIAL = [math.isqrt(prime << 64) & WORD for prime in (2, 3, 5, 7, 11, 13, 17, 19)]
PERMUTATION = (2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8)
COLUMNS = ((0, 4, 8, 12), (1, 5, 9, 13), (2, 6, 10, 14), (3, 7, 11, 15))
DIAGONALS = ((0, 5, 10, 15), (1, 6, 11, 12), (2, 7, 8, 13), (3, 4, 9, 14))
CHUNK_START, CHUNK_END, PARENT, ROOT = 1, 2, 4, 8


def compress(chain: list[int], block: list[int], counter: int, size: int, flags: int) -> list[int]:
    state = [*chain, *INITIAL[:4], counter & WORD, counter >> 32, size, flags]
    for _ in range(7):
        words = iter(block)
        for i, j, k, m in COLUMNS + DIAGONALS:
            a, b, c, d = state[i], state[j], state[k], state[m]
            for first, second in ((16, 12), (8, 7)):
                a = (a + b + next(words)) & WORD
                d ^= a
                d = (d >> first | d << 32 - first) & WORD
                c = (c + d) & WORD
                b ^= c
                b = (b >> second | b << 32 - second) & WORD
            state[i], state[j], state[k], state[m] = a, b, c, d
        block = [block[i] for i in PERMUTATION]
    return [state[i] ^ state[i + 8] for i in range(8)]


def subtree(data: bytes, start: int, end: int, root: int) -> list[int]:
    if end - start > CHUNK:
        # The left side takes the largest power of two that leaves something for the right.
        middle = start + (1 << (end - start - 1).bit_length() - 1)
        children = [*subtree(data, start, middle, 0), *subtree(data, middle, end, 0)]
        return compress(INITIAL, children, 0, BLOCK, PARENT | root)
    chain = INITIAL
    for offset in range(start, max(end, start + 1), BLOCK):
        block = data[offset : offset + BLOCK]
        flags = CHUNK_START if offset == start else 0
        flags |= CHUNK_END | root if offset + BLOCK >= end else 0
        words = list(struct.unpack("<16I", block.ljust(BLOCK, b"\0")))
        chain = compress(chain, words, start // CHUNK, len(block), flags)
    return chain


def blake3(data: bytes) -> bytes:
    return struct.pack("<8I", *subtree(data, 0, len(data), ROOT))
