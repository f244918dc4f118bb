"""Values of the RBF kernel, less 1: from their exponents, from bits, or from a stored matrix."""

from typing import Any

import numpy as np
from numpy import uint64

from ..arrays import Array, cached_blocks
from .elementary import expm1
from .jit import compiled_loop, helper

_TYPES = ("f4", "f8")


def _apply_expm1(exponents: Array) -> Array:
    return np.expm1(exponents, out=exponents)


@compiled_loop(_apply_expm1, *(f"{each}[:, ::1]({each}[:, ::1])" for each in _TYPES))
def apply_expm1(exponents: Array) -> Array:
    """Replace each x by e^x - 1."""
    flat = exponents.reshape(exponents.size)
    for j in range(len(flat)):
        flat[j] = expm1(flat[j])
    return exponents


def _add_expm1_sums(exponents: Array, weights: Array, sums: Array) -> None:
    sums += _apply_expm1(exponents) @ weights


@compiled_loop(_add_expm1_sums, *(f"void({each}[:, ::1], f8[::1], f8[::1])" for each in _TYPES))
def add_expm1_sums(exponents: Array, weights: Array, sums: Array) -> None:
    """Add (e^x - 1) @ weights to `sums`, in float64. Overwrites `exponents`."""
    for i in range(exponents.shape[0]):
        row, total = exponents[i], 0.0
        for j in range(len(row)):
            row[j] = expm1(row[j])
        for j in range(len(row)):
            total += row[j] * weights[j]
        sums[i] += total


@helper
def _count_bits(word: Any) -> Any:
    """Count the set bits. Compilers turn this idiom into a single instruction."""
    word -= word >> uint64(1) & uint64(0x5555555555555555)
    word = (word & uint64(0x3333333333333333)) + (word >> uint64(2) & uint64(0x3333333333333333))
    word = (word + (word >> uint64(4))) & uint64(0x0F0F0F0F0F0F0F0F)
    return word * uint64(0x0101010101010101) >> uint64(56)


def _look_up_bits(points: Array, partners: Array, table: Array, out: Array) -> None:
    counts = np.zeros(out.shape, dtype=np.intp)
    for words, others in zip(points, partners, strict=True):
        counts += np.bitwise_count(words[:, None] ^ others)
    table.take(counts, out=out)


@compiled_loop(_look_up_bits, "void(u8[:, ::1], u8[:, ::1], f8[::1], f8[:, ::1])")
def look_up_bits(points: Array, partners: Array, table: Array, out: Array) -> None:
    """Set out[i, j] to table[k], where points[:, i] and partners[:, j] differ in k bits."""
    counts = np.empty(partners.shape[1], dtype=np.uint64)
    for i in range(points.shape[1]):
        row = out[i]
        counts[:] = 0
        for k in range(len(points)):
            word, others = points[k, i], partners[k]
            for j in range(len(counts)):
                counts[j] += _count_bits(word ^ others[j])
        for j in range(len(counts)):
            row[j] = table[counts[j]]


def _add_bit_sums(
    points: Array, partners: Array, table: Array, weights: Array, sums: Array
) -> None:
    for rows in cached_blocks(len(sums), len(weights)):
        values = np.empty((len(sums[rows]), len(weights)))
        _look_up_bits(points[:, rows], partners, table, values)
        sums[rows] += values @ weights


@compiled_loop(_add_bit_sums, "void(u8[:, ::1], u8[:, ::1], f8[::1], f8[::1], f8[::1])")
def add_bit_sums(points: Array, partners: Array, table: Array, weights: Array, sums: Array) -> None:
    """Add (the values of `look_up_bits`) @ weights to `sums`, for points of exactly two words.

    Each sum takes its terms in order, so that the many ties among flags fall alike on every CPU.
    """
    for j in range(len(weights)):
        first, second, weight = partners[0, j], partners[1, j], weights[j]
        for i in range(len(sums)):
            count = _count_bits(first ^ points[0, i]) + _count_bits(second ^ points[1, i])
            sums[i] += weight * table[count]


def _take_square(values: Array, rows: Array, out: Array) -> None:
    out[:] = values[np.ix_(rows, rows)]


@compiled_loop(_take_square, "void(f4[:, ::1], uintp[::1], f4[:, ::1])")
def take_square(values: Array, rows: Array, out: Array) -> None:
    """Copy values[rows][:, rows] into `out`. Unsigned indices spare a test for negative ones."""
    for i in range(len(rows)):
        source, row = values[rows[i]], out[i]
        for j in range(len(rows)):
            row[j] = source[rows[j]]


def _add_rows(values: Array, rows: Array, weights: Array, start: int, sums: Array) -> None:
    sums += weights @ values[rows, start : start + len(sums)]


@compiled_loop(_add_rows, "void(f4[:, ::1], intp[::1], f8[::1], intp, f8[::1])")
def add_rows(values: Array, rows: Array, weights: Array, start: int, sums: Array) -> None:
    """Add weights @ values[rows] to `sums`, for as many columns as it has from `start` on."""
    for i in range(len(rows)):
        row, weight = values[rows[i], start:], weights[i]
        for j in range(len(sums)):
            sums[j] += weight * row[j]
