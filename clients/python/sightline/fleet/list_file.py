"""Reads a list of recordings, however an editor or a spreadsheet saved it."""

import codecs
import os
import re
from pathlib import Path

from sightline.fleet.job import FleetError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
          codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_END_OF_FILE_MARK = "\x1a"


def _decode(file: Path) -> str:
    content = file.read_bytes()
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise FleetError(f"{file}, line {line}: byte {content[error.start]:#x} is not "
                         f"{encoding.upper()}; save the list as UTF-8") from None
    if "\0" in text:
        raise FleetError(f"{file} is not a list of paths, or is UTF-16 without a byte-order mark; "
                         "save the list as UTF-8")
    return text.rstrip(_END_OF_FILE_MARK)


def read_list(file: Path) -> list[Path]:
    """One path a line, relative to the list and perhaps quoted. `#` begins a line of comment."""
    paths = []
    for line in re.split(r"[\r\n]", _decode(file)):
        entry = line.lstrip("\ufeff").strip()
        if len(entry) > 1 and entry[0] == entry[-1] == '"':
            entry = entry[1:-1].replace('""', '"')
        elif entry.startswith("#"):
            continue
        if entry:
            paths.append(file.parent / os.fsdecode(entry.encode()))  # UTF-8 in any locale.
    return paths
