"""Digests of the files that `sightline replay --out` writes, without what differs between runs.

Two things are left out: wall times, and the epoch, which is a random number.
"""

from __future__ import annotations

import hashlib
import json
import struct
from pathlib import Path
from typing import Iterator

import zstandard

MCAP_MAGIC_BYTES = 8
MCAP_CHANNEL, MCAP_MESSAGE, MCAP_CHUNK = 4, 5, 6
# Field numbers in sightline.v1.ScanResult: header.epoch, figures.engine_ns and figures.stages.
VARYING_FIELDS = {1: {2}, 6: {1, 2}}


def read_varint(data: bytes, position: int) -> tuple[int, int]:
    """The value, and the position after it."""
    value = shift = 0
    while data[position] & 0x80:
        value |= (data[position] & 0x7F) << shift
        position, shift = position + 1, shift + 7
    return value | data[position] << shift, position + 1


def protobuf_fields(message: bytes) -> Iterator[tuple[int, bytes]]:
    """Each field's number and payload."""
    position = 0
    while position < len(message):
        tag, start = read_varint(message, position)
        if tag & 7 == 0:
            position = read_varint(message, start)[1]
        elif tag & 7 == 2:
            size, start = read_varint(message, start)
            position = start + size
        else:
            position = start + (8 if tag & 7 == 1 else 4)
        yield tag >> 3, message[start:position]


def repeatable_parts(scan_result: bytes) -> Iterator[bytes]:
    for number, payload in protobuf_fields(scan_result):
        yield bytes([number])
        if number not in VARYING_FIELDS:
            yield payload
            continue
        for inner_number, inner in protobuf_fields(payload):
            if inner_number not in VARYING_FIELDS[number]:
                yield bytes([inner_number]) + inner


def mcap_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's opcode and content. Chunks are replaced by the records in them."""
    position = 0
    while position < len(data):
        opcode, size = struct.unpack_from("<BQ", data, position)
        content = data[position + 9:position + 9 + size]
        position += 9 + size
        if opcode == MCAP_CHUNK:
            plain_size, _, name_size = struct.unpack_from("<QII", content, 16)
            packed = content[32 + name_size + 8:]
            yield from mcap_records(zstandard.ZstdDecompressor().decompress(packed, plain_size))
        else:
            yield opcode, content


def mcap_digests(path: Path) -> dict[str, str]:
    """One for each topic."""
    topics: dict[bytes, str] = {}
    digests = {}
    for opcode, content in mcap_records(path.read_bytes()[MCAP_MAGIC_BYTES:-MCAP_MAGIC_BYTES]):
        channel = content[:2]
        if opcode == MCAP_CHANNEL and channel not in topics:
            topics[channel] = content[8:8 + struct.unpack_from("<I", content, 4)[0]].decode()
            digests[channel] = hashlib.sha256()
        elif opcode == MCAP_MESSAGE and topics[channel] == "/sightline/result":
            digests[channel].update(content[:22] + b"".join(repeatable_parts(content[22:])))
        elif opcode == MCAP_MESSAGE:
            digests[channel].update(content)
    return {f"{path.name}:{topics[key]}": digest.hexdigest() for key, digest in digests.items()}


def folder_digests(folder: Path) -> dict[str, str]:
    """By file. summary.json has an entry for each key, and an MCAP file one for each topic."""
    digests: dict[str, str] = {}
    for path in sorted(file for file in folder.rglob("*") if file.is_file()):
        if path.suffix == ".mcap":
            digests |= mcap_digests(path)
        elif path.name == "summary.json":
            digests |= {f"{path.name}:{key}": json.dumps(value)
                        for key, value in json.loads(path.read_text()).items() if "_ms_" not in key}
        else:
            digests[str(path.relative_to(folder))] = hashlib.sha256(path.read_bytes()).hexdigest()
    return digests
