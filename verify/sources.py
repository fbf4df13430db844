"""Turning what a user names, a file or a spec, into reductions and instances."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches

from pricing.basics.errors import InputError, in_file, quoted, warn
from pricing.basics.money import Number
from pricing.formats.hints import NO_HINTS, Hints
from pricing.formats.instance_json import Document
from pricing.formats.instances import read_document
from reductions.families.catalogue import FAMILIES
from reductions.families.graphs import BuiltGraph
from reductions.families.specs import Spec, expand_spec, is_spec, parse_spec
from reductions.gadgets.independent_set import DEFAULT_EPSILON, Reduction, reduce_simple
from reductions.generation import generate_member, generated_document
from reductions.graphs.simple import SimpleGraph
from reductions.readers.files import load_graphs


@dataclass(frozen=True)
class NamedGraph:
    """A graph, or a saved reduction. ``seed`` is set if the graph depends on it."""

    name: str
    content: SimpleGraph | Reduction
    seed: int | None = None
    is_one_of_many: bool = False


@dataclass(frozen=True)
class GraphOptions:
    epsilon: Number | None = None
    base_price: Number | None = None
    complement: bool = False
    weighted: bool = False


def names_a_family(source: str) -> bool:
    """A file wins over a spec of the same name."""
    if source == "-" or os.path.isfile(source):
        return False
    if not is_spec(source) and not os.path.exists(source) and not set(source.partition(":")[0]) & set("./\\"):
        close = get_close_matches(source.partition(":")[0], FAMILIES, n=1)
        hint = f"did you mean {close[0]}?" if close else "'hardprice generate --help' lists the families"
        raise InputError(f"no such file or family; {hint}", file=source)
    return is_spec(source)


def named_graphs(source: str, format: str | None, seed: int, hints: Hints = NO_HINTS) -> Iterator[NamedGraph]:
    if names_a_family(source):
        yield from (
            replace(built_graph(spec, seed), is_one_of_many=".." in source) for spec in expand_spec(source)
        )
    else:
        yield from (
            NamedGraph(name, content, None, name not in (source, "standard input"))
            for name, content in load_graphs(source, format, hints)
        )


def built_graph(spec: Spec, seed: int) -> NamedGraph:
    built = spec.build(seed) if spec.family.makes_graphs else None
    if not isinstance(built, BuiltGraph):
        raise InputError("this family makes pricing instances, not graphs", file=str(spec))
    return NamedGraph(str(spec), built.graph, seed if spec.family.is_seeded else None)


def reduced(named: NamedGraph, options: GraphOptions) -> Reduction:
    with in_file(named.name):
        if isinstance(named.content, Reduction):
            if options != GraphOptions():
                raise InputError("a saved reduction already has its graph, weights, epsilon and M")
            return named.content
        provenance: dict[str, str | int | bool] = {"source": os.path.basename(named.name)}
        if named.seed is not None:
            provenance["seed"] = named.seed
        provenance |= {flag: True for flag in ("complement", "weighted") if getattr(options, flag)}
        epsilon = DEFAULT_EPSILON if options.epsilon is None else options.epsilon
        return reduce_simple(_prepared(named.content, options), epsilon, options.base_price, provenance)


def _prepared(graph: SimpleGraph, options: GraphOptions) -> SimpleGraph:
    if options.weighted and graph.weights is None and graph.order:
        raise InputError("there are no vertex weights here for --weighted to use")
    if options.weighted and (several := [w for w in graph.weights or () if isinstance(w, tuple)]):
        raise InputError(f"a vertex has several weights, such as {quoted(several[0])}: keep one")
    if not options.weighted and graph.weights is not None:
        warn("ignored the vertex weights; --weighted uses them")
        graph = replace(graph, weights=None)
    return graph.complement() if options.complement else graph


def load_document(source: str, format: str | None, seed: int, hints: Hints = NO_HINTS) -> Document:
    """Read an instance's file, or generate the instance that a spec names."""
    if names_a_family(source):
        return generated_document(generate_member(parse_spec(source), seed))
    return read_document(source, format, hints)
