"""Describes what is public in a build as a set of facts, each one line of text.

A later build is compatible if every fact of a release still holds. A fact therefore says all that
must stay together, such as a field's name, number and type, and nothing that may change.
"""

from __future__ import annotations

import json
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2

from processes import Build, call, running, wait_for

# docs/architecture.md names these. The types that they use are public too.
PUBLIC_HEADERS = ("clients/cpp/client.h", "clients/cpp/client_options.h", "clients/cpp/grid.h",
                  "engine/engine.h", "engine/engine_options.h", "engine/result.h",
                  "engine/sensors/cloud_organiser.h", "engine/sensors/packet_assembler.h")

# Labels whose values belong to one server, or are not promised.
OPEN_LABELS = ("le", "session", "version")

HOLD_A_SESSION = """
import sys, time, sightline
with sightline.Client(sys.argv[1]) as client:
    with client.open_session(sightline.v1.OpenSession(name="car")):
        time.sleep(600)
"""


def enum_facts(scope: str, enums: Iterable[Any]) -> Iterator[str]:
    for enum in enums:
        for value in enum.value:
            yield f"proto enum {scope}.{enum.name} has {value.name} = {value.number}"


def message_facts(scope: str, messages: Iterable[Any]) -> Iterator[str]:
    kinds = descriptor_pb2.FieldDescriptorProto
    for message in messages:
        name = f"{scope}.{message.name}"
        yield f"proto message {name}"
        for field in message.field:
            kind = field.type_name[1:] or kinds.Type.Name(field.type).removeprefix("TYPE_").lower()
            if field.label == kinds.LABEL_REPEATED:
                kind = f"repeated {kind}"
            elif field.proto3_optional:
                kind = f"optional {kind}"
            elif field.HasField("oneof_index"):
                kind = f"{kind} in oneof {message.oneof_decl[field.oneof_index].name}"
            yield f"proto field {name}.{field.name} = {field.number}: {kind}"
        yield from enum_facts(name, message.enum_type)
        yield from message_facts(name, message.nested_type)


def proto_facts(root: Path) -> Iterator[str]:
    with tempfile.NamedTemporaryFile() as out:
        call("protoc", f"--proto_path={root}", f"--descriptor_set_out={out.name}",
             *sorted(root.rglob("*.proto")))
        files = descriptor_pb2.FileDescriptorSet.FromString(out.read()).file
    for file in files:
        yield f"proto file {file.name}"
        yield from enum_facts(file.package, file.enum_type)
        yield from message_facts(file.package, file.message_type)
        for service in file.service:
            for rpc in service.method:
                yield (f"proto rpc {file.package}.{service.name}.{rpc.name}"
                       f"({'stream ' * rpc.client_streaming}{rpc.input_type[1:]}) returns "
                       f"({'stream ' * rpc.server_streaming}{rpc.output_type[1:]})")


def help_entries(text: str, *sections: str) -> list[str]:
    """What stands left of the explanations in those sections of a --help."""
    bodies = re.findall(rf"^(?:{'|'.join(sections)}):\n((?:  .*\n)+)", text, re.M)
    # An entry of the column's full width is followed by only one space.
    return re.findall(r"^  (\S+(?: \S+)*?)(?:  |$| (?=[A-Z][a-z]))", "".join(bodies), re.M)


def help_facts(command: str, text: str) -> Iterator[str]:
    arguments = help_entries(text, "Positionals", "Options")
    required = sorted(entry.split()[0] for entry in arguments if "REQUIRED" in entry.split())
    yield f"command {command} requires {' '.join(required) or 'nothing'}"
    for place in range(1, len(help_entries(text, "Positionals")) + 1):
        yield f"command {command} takes positional {place}"
    for entry in arguments:
        names, _, value = entry.partition(" ")
        for name in names.split(","):
            if name.startswith("-"):
                yield f"command {command} has {name}{' with a value' if value else ''}"
            for choices in re.findall(r"\{(.*?)\}", value):
                yield from (f"command {command} accepts {name} {c}" for c in choices.split(","))


def command_facts(build: Build) -> Iterator[str]:
    text = call(build.program, "--help")
    yield from help_facts("sightline", text)
    for name in help_entries(text, "Subcommands"):
        yield from help_facts(f"sightline {name}", call(build.program, name, "--help"))
    yield from help_facts("sightline-load", call(f"{build.program}-load", "--help"))
    fleet = build.python("-m", "sightline.fleet", "--help")
    for flag, value in re.findall(r"^  (?:-\w, )?(--[\w-]+)( [A-Z:]+\b)?", fleet, re.M):
        yield f"command sightline-fleet has {flag}{' with a value' if value else ''}"


def read_configuration(printed: str) -> dict[str, str]:
    """The values of `serve --print-config` by their dotted keys."""
    values = {}
    path: list[str] = []
    for indent, word, value in re.findall(r"^( *)(\w+):(.*?)(?:  #.*)?$", printed, re.M):
        path[len(indent) // 2:] = [word]
        if value:
            values[".".join(path)] = value.strip()
    return values


def configuration_facts(build: Build) -> Iterator[str]:
    for key in read_configuration(call(build.program, "serve", "--print-config")):
        yield f"configuration key {key}"


def metric_page_facts(page: str) -> Iterator[str]:
    for name, kind in re.findall(r"^# TYPE (\w+) (\w+)", page, re.M):
        yield f"metric {name} is a {kind}"
    for name, labels in re.findall(r"^(\w+)\{(.*)\} ", page, re.M):
        for label, value in re.findall(r'(\w+)="(.*?)"', labels):
            yield f"metric {name} has {label}" + ("" if label in OPEN_LABELS else f"={value}")


def metric_facts(build: Build) -> Iterator[str]:
    with build.serve() as server, running(sys.executable, "-Bc", HOLD_A_SESSION, server.address,
                                          PYTHONPATH=str(build.folder / "python")):
        wait_for(lambda: 'session="car"' in server.metrics())
        yield from metric_page_facts(server.metrics())


def python_facts(build: Build) -> Iterator[str]:
    yield from build.python(Path(__file__).with_name("python_facts.py")).splitlines()


def result_facts(folder: Path) -> Iterator[str]:
    """Of what `replay --out` wrote."""
    yield from (f"result file {path.name}" for path in folder.iterdir())
    columns = (folder / "objects.csv").read_text().partition("\n")[0].split(",")
    for place, column in enumerate(columns, 1):
        yield f"result objects.csv has {column} in column {place}"
    for key, value in json.loads((folder / "summary.json").read_text()).items():
        yield f"result summary.json has {key}"
        if isinstance(value, dict):
            yield from (f"result summary.json has {key}.{inner}" for inner in value)


def declared_types(header: Path) -> dict[str, str]:
    """The public text of each type that the header defines outside any other."""
    text = re.sub(r" *//.*", "", header.read_text())
    found = re.findall(r"^(?:struct|class|enum class) (\w+)\b[^;{]*\{(\};|[^\n]*\};$|.*?^\};)",
                       text, re.M | re.S)
    found += re.findall(r"^using (\w+) =(.*?);", text, re.M | re.S)
    return {name: body.partition("\n private:")[0] for name, body in found}


def member_facts(name: str, body: str) -> Iterator[str]:
    """The names of a type's fields, functions and enumerators."""
    if body.count(";") == 1:  # An enum.
        members = re.findall(r"(\bk[A-Z]\w*)(?: = [^,]*)?(?:,|\s*\})", body)
    else:
        body = re.sub(r"<.*>|alignas\(\w+\)", "", body)
        members = re.findall(r"^  (?! )[^=(\n]*?(\w+)(?:\(| =|;)", body, re.M)
    # List() serves the parser of the configuration.
    yield from (f"type {name} has {member}" for member in members if member not in (name, "List"))


def reached_headers(checkout: Path, header: str) -> list[str]:
    found = [header]
    for path in found:
        for name in re.findall(r'^#include "(.+)"', (checkout / path).read_text(), re.M):
            if name not in found and (checkout / name).is_file():
                found.append(name)
    return found


def public_header_facts(checkout: Path) -> Iterator[str]:
    """What a release promises: each public type, from the header that defines it."""
    homes = {name: (header, body)
             for public in PUBLIC_HEADERS for header in reached_headers(checkout, public)
             for name, body in declared_types(checkout / header).items()}
    names = [name for name, (header, _) in homes.items() if header in PUBLIC_HEADERS]
    for name in names:
        header, body = homes[name]
        yield f"header {header} gives {name}"
        yield from member_facts(name, body)
        names += sorted(homes.keys() & set(re.findall(r"\w+", body)) - set(names))


def all_header_facts(checkout: Path) -> Iterator[str]:
    """What holds today: a header also gives the types of those that it includes."""
    headers = [str(path.relative_to(checkout))
               for folder in ("engine", "clients/cpp") for path in (checkout / folder).rglob("*.h")]
    types = {header: declared_types(checkout / header) for header in headers}
    for header in headers:
        for name, body in types[header].items():
            yield from member_facts(name, body)
        for reached in reached_headers(checkout, header):
            yield from (f"header {header} gives {name}" for name in types.get(reached, ()))


def program_facts(build: Build, results: Path) -> set[str]:
    """All facts but those of the headers. `results` is what the build wrote for some recording."""
    return {*proto_facts(build.checkout / "proto"), *command_facts(build),
            *configuration_facts(build), *metric_facts(build), *python_facts(build),
            *result_facts(results)}
