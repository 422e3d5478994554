"""option_docs.py PROGRAM [--check]: rewrites the reference in docs/configuration.md.

Keys, defaults and ranges come from `PROGRAM serve --print-config`, and each meaning from the
comment of the option's field. With --check, it only fails if the page is out of date.
"""

import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "configuration.md"
MARKER = "<!-- tools/option_docs.py writes what follows. -->\n"
VALUE_TYPES = ("double", "int", "bool", "std::string")
# A session says this of its vehicle, so it is no option.
NOT_OPTIONS = ("engine.estimate_mount", "engine.attitude_known")


class Field(NamedTuple):
    type: str
    name: str
    comment: str


def read_fields(body: str) -> Iterator[Field]:
    """A field without a comment shares that of the field just above it."""
    above: list[str] = []
    shared = ""
    for line in map(str.strip, body.splitlines()):
        if line.startswith("//"):
            above.append(line[2:].strip())
        elif found := re.fullmatch(r"([\w:]+) (\w+)(?: = .*?)?;(?:\s*// (.*))?", line):
            shared = " ".join(above) or shared
            yield Field(found[1], found[2], found[3] or shared)
            above = []
        else:
            above, shared = [], ""


def read_structs() -> dict[str, list[Field]]:
    headers = [*ROOT.glob("engine/**/*.h"), *ROOT.glob("service/**/server_options.h")]
    pattern = re.compile(r"^struct (\w*(?:Options|Limits)) \{\n(.*?)^\};", re.M | re.S)
    return {name: list(read_fields(body))
            for header in headers for name, body in pattern.findall(header.read_text())}


def meanings(structs: dict[str, list[Field]], name: str, prefix: str) -> Iterator[tuple[str, str]]:
    for field in structs[name]:
        if field.type in VALUE_TYPES:
            yield (prefix or "server.") + field.name, field.comment
        elif field.type in structs:
            yield from meanings(structs, field.type, f"{prefix}{field.name}.")


def printed_options(program: str) -> Iterator[tuple[str, str, str]]:
    """Key, default and range."""
    path: list[str] = []
    for line in subprocess.check_output([program, "serve", "--print-config"],
                                        text=True).splitlines():
        word, _, rest = line.strip().partition(":")
        path[(len(line) - len(line.lstrip())) // 2:] = [word]
        if rest:
            default, _, limits = rest.partition("  # ")
            yield ".".join(path), default.strip(), limits


def reference(program: str) -> str:
    meaning_of = dict(meanings(read_structs(), "ServerOptions", ""))
    text, section = "", ""
    for key, default, limits in printed_options(program):
        head, _, rest = key.partition(".")
        if head != section:
            section = head
            text += f"\n### {head}\n\n| key | default | range | meaning |\n|---|---|---|---|\n"
        if not (meaning := meaning_of.pop(key)):
            sys.exit(f"the field of {key} has no comment")
        text += f"| `{rest}` | `{default}` | {limits} | {meaning} |\n"
    if unlisted := sorted(meaning_of.keys() - NOT_OPTIONS):
        sys.exit(f"these fields are missing from their struct's List: {unlisted}")
    return text


def main() -> None:
    page = PAGE.read_text()
    wanted = page.partition(MARKER)[0] + MARKER + reference(sys.argv[1])
    if "--check" not in sys.argv:
        PAGE.write_text(wanted)
    elif page != wanted:
        sys.exit(f"{PAGE.name} is out of date: run tools/option_docs.py build/bin/sightline")


if __name__ == "__main__":
    main()
