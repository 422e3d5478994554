"""Prints the facts (see contract.py) of the `sightline` package that is on Python's path."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import sightline

# Only a Client makes these.
INTERNAL = ("Subscription.__init__", "VehicleSession.__init__")


def signature_facts(name: str, function: Callable[..., Any]) -> Iterator[str]:
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters, 1):
        yield f"python {name} takes {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"python {name} takes {parameter.name} in place {place}"
    required = [parameter.name for parameter in parameters if parameter.default is parameter.empty]
    yield f"python {name} requires {' '.join(required) or 'nothing'}"


def export_facts(name: str, value: object) -> Iterator[str]:
    if name in INTERNAL:
        return
    yield f"python exports {name}"
    if inspect.isfunction(value):
        yield from signature_facts(name, value)
    if not inspect.isclass(value):
        return
    for member in {*vars(value), *inspect.get_annotations(value)}:
        if not member.startswith("_") or member in ("__init__", "__enter__", "__iter__"):
            yield from export_facts(f"{name}.{member}", vars(value).get(member))


if __name__ == "__main__":
    for export in sightline.__all__:
        print(*export_facts(export, getattr(sightline, export)), sep="\n")
    # Their content is among the protos' facts.
    for export in vars(sightline.v1):
        if export[0].isupper() and not export.isupper():
            print(f"python exports v1.{export}")
