"""Writing the members of a family: one file, or a folder with a manifest."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pricing.basics.errors import InputError
from pricing.basics.money import Number, whole
from pricing.formats.atomic import check_outputs, write_text
from pricing.formats.delivery import check_delivery
from pricing.formats.instances import WRITE_FORMATS, output_format
from pricing.formats.source import PathLike, suffix_of
from reductions.families.specs import Spec, expand_spec
from reductions.gadgets.reduction import DEFAULT_REDUCTION
from reductions.generation import Generated, generate_member

MANIFEST = "manifest.jsonl"


def generate_files(
    family: str,
    output: PathLike,
    *,
    count: int | None = None,
    seed: int = 0,
    epsilon: Number | None = None,
    reduction: str | None = None,
    format: str | None = None,
    certificate: PathLike | None = None,
    on_file: Callable[[str, Generated], object] = lambda path, generated: None,
    **parameters: Any,
) -> list[str]:
    """Generate members of a family, write them, and return their paths.

    ``family``, ``seed``, ``epsilon``, ``reduction`` and the ``parameters`` are as in :func:`generate`. One
    member goes to the file ``output``, with its ``format`` and ``certificate`` as in :meth:`Generated.write`.
    If the spec has a range, or ``count`` asks for so many seeds from ``seed`` on, then ``output`` is a
    folder. It gets a file for each member, in JSON by default, and a manifest. ``on_file`` is called with
    each path and member. A bad spec or path raises InputError before anything is generated.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     [os.path.basename(path) for path in generate_files("tight:2,2..3", folder)]
    ['tight-2-2.json', 'tight-2-3.json']
    """
    output, specs = os.fspath(output), expand_spec(family, parameters)
    first, second = next(specs), next(specs, None)
    if count is None and second is None:
        check_delivery(output, format, map(str, first.values.values()), certificate)
        generated = generate_member(first, seed, epsilon, reduction)
        generated.write(output, format, certificate=certificate)
        on_file(output, generated)
        return [output]

    first_seed = whole(seed, "seed")
    count = 1 if count is None else whole(count, "count", least=1)
    seeds = range(first_seed, first_seed + count)
    if len(seeds) > 1 and not first.family.is_seeded:
        raise InputError("this family takes no seed, so --count would repeat one instance", file=family)
    if certificate is not None:
        raise InputError("--certificate is for one instance, and there are several")
    if output == "-" or suffix_of(output)[1:] in WRITE_FORMATS:
        raise InputError("several instances go into a folder; --to sets their format", file=output)
    format = output_format(output, format or "json")
    check_outputs({}, folders=[output])
    paths = []
    with _manifest(os.path.join(output, MANIFEST)) as entries:
        for spec in expand_spec(family, parameters):
            for own_seed in seeds:
                generated = generate_member(spec, own_seed, epsilon, reduction)
                name = f"{_stem(spec, own_seed, epsilon, reduction)}.{format}"
                paths.append(os.path.join(output, name))
                generated.write(paths[-1], format)
                entries[name] = generated.to_json()
                on_file(paths[-1], generated)
    return paths


def _stem(spec: Spec, seed: int, epsilon: Number | None, reduction: str | None) -> str:
    words = str(spec).replace("/", "over")
    if reduction not in (None, DEFAULT_REDUCTION):
        words += f"-{reduction}"
    if epsilon:
        words += f"-eps{epsilon}"
    stem = re.sub(r"[^\w.]+", "-", words)
    return f"{stem}-seed{seed}" if spec.family.is_seeded else stem


@contextmanager
def _manifest(path: str) -> Iterator[dict[str, dict[str, Any]]]:
    """Yield the facts of each file that is listed already, and save the list however the work ends."""
    entries = {}
    if os.path.isfile(path):
        with open(path, encoding="utf-8") as lines:
            try:
                entries = {entry["file"]: entry for entry in map(json.loads, lines)}
            except (ValueError, KeyError, TypeError):
                cause = "this is not a manifest of generate, and would be overwritten"
                raise InputError(cause, file=path) from None
    try:
        yield entries
    finally:
        if entries:
            write_text(path, (json.dumps({"file": name, **facts}) + "\n" for name, facts in entries.items()))
