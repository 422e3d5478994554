"""The entropy coding of compressed sensor data, which docs/compression.md specifies."""

from typing import Any

import numpy as np
import numpy.typing as npt
import zstandard

Numbers = npt.NDArray[np.uint32]

_NIBBLE_ESCAPE, _BYTE_ESCAPE = 15, 255
# A shorter section would not pay for its Huffman table.
_MIN_BLOCK_BYTES = 256
# Shorter matches occur by chance in noise, and cost more than they save.
_PARAMETERS = zstandard.ZstdCompressionParameters(compression_level=1, min_match=7,
                                                  write_content_size=1)


def _zigzag(values: Numbers, has_return: npt.NDArray[np.bool_] | None) -> Numbers:
    """Each value less the last one with a return. One without is predicted as 0."""
    differences = values.copy()
    if has_return is None:
        differences[1:] -= values[:-1]
    else:
        returns = values[has_return]
        returns[1:] -= returns[:-1].copy()
        differences[has_return] = returns
    symbols: Numbers = (differences << np.uint32(1)) ^ (
        differences.view(np.int32) >> np.int32(31)).view(np.uint32)
    return symbols


class SeriesWriter:
    """Collects sections, and compresses them into one Zstandard frame."""

    def __init__(self) -> None:
        self._sections = [b""]

    def add_table(self, table: npt.NDArray[np.uint8]) -> None:
        differences = table.copy()
        differences[1:] -= table[:-1]
        self._sections[-1] += differences.T.tobytes()

    def add_ranges(self, ranges: Numbers) -> None:
        has_return = ranges != 0
        self._add_symbols(_zigzag(ranges, has_return) + has_return)

    def add_values(self, values: Numbers, ranges: Numbers | None = None) -> None:
        self._add_symbols(_zigzag(values, None if ranges is None else ranges != 0))

    def finish(self) -> bytes:
        compressor = zstandard.ZstdCompressor(compression_params=_PARAMETERS).compressobj(
            size=sum(map(len, self._sections)))
        parts, unflushed_bytes = [], 0
        for section in self._sections:
            parts.append(compressor.compress(section))
            unflushed_bytes += len(section)
            if unflushed_bytes >= _MIN_BLOCK_BYTES:
                parts.append(compressor.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK))
                unflushed_bytes = 0
        return b"".join(parts) + compressor.flush()

    def _add_symbols(self, symbols: npt.NDArray[Any]) -> None:
        nibbles = np.zeros(len(symbols) + len(symbols) % 2, np.uint8)
        nibbles[:len(symbols)] = np.minimum(symbols, _NIBBLE_ESCAPE)
        overflows = symbols[symbols >= _NIBBLE_ESCAPE] - np.uint32(_NIBBLE_ESCAPE)
        words = overflows[overflows >= _BYTE_ESCAPE] - np.uint32(_BYTE_ESCAPE)
        self._sections += [(nibbles[::2] | nibbles[1::2] << np.uint8(4)).tobytes(),
                           np.minimum(overflows, _BYTE_ESCAPE).astype(np.uint8).tobytes(),
                           words.astype("<u4").view(np.uint8).reshape(-1, 4).T.tobytes()]
