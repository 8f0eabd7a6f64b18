"""Numpy's default stream, PCG64 (O'Neill 2014), and its ziggurat (Marsaglia and Tsang 2000), a block at a time.

The state is 128 bits, and a step multiplies it and adds a constant. So do `_LANES` steps, which lets that many
consecutive states move on together in a vectorised loop.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba.np.random._constants import fi_double, ki_double, wi_double, ziggurat_nor_inv_r, ziggurat_nor_r
from numpy.typing import NDArray

from gmxb._jit import kernel_part, lean_kernel
from gmxb._types import Array

Words = NDArray[np.uint64]

_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
_LANES = 256
_LEAP = _MULTIPLIER**_LANES % 2**128
_LEAP_INCREMENTS = (_MULTIPLIER**_LANES - 1) // (_MULTIPLIER - 1) % 2**128
_CHUNK = 256 * _LANES  # stays in the cache between the draw and the transform
_HALF, _LOW_HALF, _ROTATION, _LAST_BIT, _SPARE_BITS = (np.uint64(each) for each in (32, 2**32 - 1, 58, 63, 11))

# A word's lowest 8 bits choose a layer, the next is the sign, and 52 more give the place across the layer.
_WIDTHS, _CORES = np.append(wi_double, -wi_double), np.tile(ki_double, 2).astype(np.int64)


def fill_uniforms(rng: np.random.Generator, out: Array) -> None:
    """``rng.random(out=out)``, for a vector."""
    whole = out.size - out.size % _LANES
    with _borrowed(rng) as stream:
        for first in range(0, whole, _CHUNK):
            chunk = out[first : min(first + _CHUNK, whole)]
            _peek(stream, chunk)
            _to_uniforms(chunk)
            stream.advance(chunk.size)
    rng.random(out=out[whole:])


def fill_normals(rng: np.random.Generator, out: Array) -> None:
    """``rng.standard_normal(out=out)``, for a vector."""
    done = 0
    with _borrowed(rng) as stream:
        while (left := out.size - done) >= _LANES:
            chunk = out[done : done + min(left - left % _LANES, _CHUNK)]
            _peek(stream, chunk)
            used, made = _to_normals(chunk.view(np.int64), chunk)
            stream.advance(used)
            done += made
    rng.standard_normal(out=out[done:])


@contextmanager
def _borrowed(rng: np.random.Generator) -> Iterator[Any]:
    """The generator's bits, safe from other threads, and keeping the spare half word that `advance` would drop."""
    stream: Any = rng.bit_generator
    with stream.lock:
        before = stream.state
        yield stream
        stream.state = before | {"state": stream.state["state"]}


def _peek(stream: np.random.PCG64, chunk: Array) -> None:
    """Fill `chunk` with the bits of the coming words, and leave the stream where it is."""
    now = stream.state["state"]
    numbers = now["state"], _MULTIPLIER, now["inc"], _LEAP, _LEAP_INCREMENTS * now["inc"] % 2**128
    halves = np.array([divmod(number, 2**64) for number in numbers], np.uint64)
    _draw_words(halves, np.empty(_LANES, np.uint64), np.empty(_LANES, np.uint64), chunk.view(np.uint64))


@lean_kernel
def _draw_words(halves: Words, highs: Words, lows: Words, words: Words) -> None:
    """`halves` has the state, then the multiplier and the increment of one step, then those of a leap."""
    high, low = halves[0, 0], halves[0, 1]
    for lane in range(_LANES):
        high, low = _step(high, low, halves[1, 0], halves[1, 1], halves[2, 0], halves[2, 1])
        highs[lane], lows[lane] = high, low
    times_high, times_low, plus_high, plus_low = halves[3, 0], halves[3, 1], halves[4, 0], halves[4, 1]
    for first in range(0, words.size, _LANES):
        row = words[first:]
        for lane in range(highs.size):
            high, low = highs[lane], lows[lane]
            folded, turn = high ^ low, high >> _ROTATION
            row[lane] = folded >> turn | folded << (-turn & _LAST_BIT)
            highs[lane], lows[lane] = _step(high, low, times_high, times_low, plus_high, plus_low)


@kernel_part
def _step(high: Any, low: Any, times_high: Any, times_low: Any, plus_high: Any, plus_low: Any) -> tuple[Any, Any]:
    """state x times + plus, modulo 2^128. The low words multiply in halves, as vector instructions do."""
    a, b, c, d = low >> _HALF, low & _LOW_HALF, times_low >> _HALF, times_low & _LOW_HALF
    bottom = b * d + (plus_low & _LOW_HALF)
    cross = a * d + (bottom >> _HALF) + (plus_low >> _HALF)
    middle = b * c + (cross & _LOW_HALF)
    top = a * c + (cross >> _HALF) + (middle >> _HALF)
    return top + high * times_low + low * times_high + plus_high, middle << _HALF | bottom & _LOW_HALF


@kernel_part
def _uniform(word: Any) -> float:
    return float(np.int64(np.uint64(word) >> _SPARE_BITS)) * 2.0**-53


@lean_kernel
def _to_uniforms(chunk: Array) -> None:
    for k in range(chunk.size):
        chunk[k] = _uniform(np.float64(chunk[k]).view(np.int64))


@lean_kernel
def _to_normals(bits: NDArray[np.int64], chunk: Array) -> tuple[int, int]:
    """Turn words into normals in place. Returns how many it used and made; it stops at a normal that it cannot end."""
    used, made = 0, 0
    while used < chunk.size:
        # All but one word in seventy fall in the core of their layer, and need no other.
        words, normals, run = bits[used:], chunk[made:], 0
        for k in range(words.size):
            word = words[k]
            layer, place = word & 511, word >> 9 & 2**52 - 1
            if place >= _CORES[layer]:
                break
            normals[k] = place * _WIDTHS[layer]
            run = k + 1
        used, made = used + run, made + run
        if used + 2 > chunk.size:
            break
        if layer & 255:  # a wedge, where the next word gives the height
            normal, below, above = place * _WIDTHS[layer], fi_double[layer & 255], fi_double[(layer & 255) - 1]
            height = (above - below) * _uniform(bits[used + 1]) + below
            chunk[made] = normal
            used, made = used + 2, made + (height < math.exp(-0.5 * normal * normal))
            continue
        for pair in range(used + 1, chunk.size - 1, 2):  # the tail, by rejection from two exponentials
            beyond = -ziggurat_nor_inv_r * math.log1p(-_uniform(bits[pair]))
            if -2 * math.log1p(-_uniform(bits[pair + 1])) > beyond * beyond:
                break
        else:
            break
        chunk[made] = -(ziggurat_nor_r + beyond) if place & 256 else ziggurat_nor_r + beyond
        used, made = pair + 2, made + 1
    return used, made
