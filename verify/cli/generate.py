"""``hardprice generate``"""

import json
import os
import re
from collections.abc import Iterator
from typing import Annotated, Any

from typer import Argument, Context, Option

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError
from pricing.basics.money import exact_text, readable
from pricing.basics.version import __version__
from pricing.certificates.writing import certified, check_destination
from pricing.formats.atomic import write_text
from pricing.formats.instances import WRITE_FORMATS, output_format
from pricing.formats.source import suffix_of
from pricing.problem.curves import own_bound
from pricing.problem.result import Result, Settings
from reductions.families.catalogue import FAMILIES, PLAIN_FAMILIES
from reductions.families.specs import Spec, expand_spec, usage
from reductions.generation import Generated, generate_member, generated_document
from verify.cli import options as o
from verify.cli.delivery import chosen_format, deliver
from verify.cli.terminal import printable, say, say_json, sizes_of, spinner
from verify.theorem.optimum import over_base

MANIFEST = "manifest.jsonl"
_PARAMETERS = {parameter.name for family in FAMILIES.values() for parameter in family.parameters}

# The families' parameters are listed with their families, and not among the options.
Value = Annotated[str | None, Option(hidden=True)]
Switch = Annotated[bool | None, Option(hidden=True)]


def families_help() -> str:
    lines = [
        "Give parameters in the spec or as options: gnp:60,0.15 is gnp --vertices 60 --probability 0.15."
    ]
    for title, graphs in (
        ("Reductions of graphs, and specs for verify:", True),
        ("Pricing instances:", False),
    ):
        lines += ["", "\b", title]
        for name, family in FAMILIES.items():
            if family.makes_graphs == graphs and name not in PLAIN_FAMILIES:
                lines += [f"  {usage(name)}", f"      {family.about}", f"      Optimum: {family.optimum}."]
    return "\n".join([*lines, "", f"Plain graphs: {', '.join(map(usage, PLAIN_FAMILIES))}."])


def command(
    context: Context,
    family: Annotated[
        str, Argument(metavar="FAMILY", help="A family below, with or without its parameters.")
    ],
    output: Annotated[
        str,
        Option(
            "--output", "-o", metavar="PATH", help="A .json, .txt, .csv, .lp or .mps file; a folder; or -."
        ),
    ],
    count: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Write a folder of N seeds, from --seed on, with a manifest."),
    ] = None,
    seed: o.Seed = 0,
    epsilon: o.Epsilon = None,
    to: o.OutputFormat = None,
    certificate: o.Certificate = None,
    as_json: o.AsJson = False,
    # These are read from the context.
    vertices: Value = None,
    probability: Value = None,
    degree: Value = None,
    bits: Value = None,
    distance: Value = None,
    weight: Value = None,
    elements: Value = None,
    size: Value = None,
    variables: Value = None,
    file: Value = None,
    groups: Value = None,
    rows: Value = None,
    columns: Value = None,
    ratio: Value = None,
    types: Value = None,
    sharp: Switch = None,
    items: Value = None,
    customers: Value = None,
    density: Value = None,
    poor: Value = None,
    rich: Value = None,
    alpha: Value = None,
    monotone: Switch = None,
    spread: Value = None,
    segments: Value = None,
    drivers: Value = None,
    baskets: Value = None,
    bundles: Value = None,
    high: Value = None,
    choices: Value = None,
    name: Value = None,
    number: Value = None,
) -> int:
    """Write hard instances, seeded and reproducible.

    A range as a parameter, such as rb:20..40..5, writes a folder with one instance for each value.
    """
    given = {
        name: value for name, value in context.params.items() if name in _PARAMETERS and value is not None
    }
    specs = expand_spec(family, given)
    first, second = next(specs), next(specs, None)
    if count is not None and count > 1 and not first.family.is_seeded:
        raise InputError("this family takes no seed, so --count would repeat one instance", file=family)
    check_destination(certificate)
    if certificate is not None and (count is not None or second is not None):
        raise InputError("--certificate is for one instance, and there are several")
    if certificate is not None and os.path.abspath(certificate) == os.path.abspath(output):
        raise InputError("the instance and its certificate need a file each", file=output)
    with spinner() as doing:
        if count is None and second is None:
            doing(str(first))
            to = chosen_format(output, to, [str(value) for value in first.values.values()])
            generated = generate_member(first, seed, epsilon)
            if certificate is not None:
                _certify(generated, certificate)
            deliver(generated_document(generated), output, to)
            if output != "-":
                _report(output, generated, as_json=as_json)
            return 0
        if output == "-" or suffix_of(output)[1:] in WRITE_FORMATS:
            raise InputError("several instances go into a folder; --to sets their format", file=output)
        to = output_format(output, to or "json")
        manifest = _Manifest(os.path.join(output, MANIFEST))
        try:
            for spec, own_seed, stem in _members(
                expand_spec(family, given), range(seed, seed + (count or 1)), epsilon
            ):
                doing(stem)
                generated, path = (
                    generate_member(spec, own_seed, epsilon),
                    os.path.join(output, f"{stem}.{to}"),
                )
                generated.write(path, to)
                manifest.entries[os.path.basename(path)] = _facts(generated)
                _report(path, generated, as_json=as_json)
        finally:
            manifest.save()
    return 0


def _certify(generated: Generated, path: str) -> None:
    """The proof needs no search, as the witness meets the bundles' own bound."""
    instance, witness, bound = generated.instance, generated.witness, own_bound(generated.instance)
    if witness is None or generated.optimum != bound:
        raise InputError("only a planted market comes with a certificate: try solve --certificate")
    planted = Result(witness, bound, bound, "planted", 0)
    if not (result := certified(instance, planted, path, Settings(Deadline()))).certificate:
        raise KeyboardInterrupt if result.interrupted else InputError(result.note)


class _Manifest:
    """A line for each file of a folder. What an earlier run listed stays."""

    def __init__(self, path: str) -> None:
        self._path = path
        self.entries: dict[str, dict[str, Any]] = {}
        if os.path.isfile(path):
            with open(path, encoding="utf-8") as lines:
                try:
                    self.entries = {entry["file"]: entry for entry in map(json.loads, lines)}
                except (ValueError, KeyError, TypeError):
                    raise InputError(
                        "this is not a manifest of generate, and would be overwritten", file=path
                    ) from None

    def save(self) -> None:
        if self.entries:
            write_text(
                self._path,
                (json.dumps({"file": name, **facts}) + "\n" for name, facts in self.entries.items()),
            )


def _members(specs: Iterator[Spec], seeds: range, epsilon: str | None) -> Iterator[tuple[Spec, int, str]]:
    for spec in specs:
        stem = re.sub(r"[^\w.]+", "-", str(spec).replace("/", "over") + (f"-eps{epsilon}" if epsilon else ""))
        yield from ((spec, seed, f"{stem}-seed{seed}" if spec.family.is_seeded else stem) for seed in seeds)


def _facts(generated: Generated) -> dict[str, Any]:
    instance, optimum = generated.instance, generated.optimum
    facts = {
        "hardprice": __version__,
        **instance.provenance,
        "items": instance.num_items,
        "customers": instance.num_customers,
    }
    if generated.reduction:
        facts["base_revenue"] = exact_text(generated.reduction.base_revenue)
    return {**facts, "optimum": None if optimum is None else exact_text(optimum)}


def _report(path: str, generated: Generated, *, as_json: bool) -> None:
    if as_json:
        say_json({"output": path, **_facts(generated)})
        return
    instance, optimum = generated.instance, generated.optimum
    known = "unknown" if optimum is None else readable(optimum)
    if optimum is not None and generated.reduction:
        known += f" = {over_base(generated.reduction, optimum)}"
    say(f"wrote {printable(path)}: {sizes_of(instance)}, optimum {known}")
