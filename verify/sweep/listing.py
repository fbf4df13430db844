"""From the sources of a sweep to its cases, one at a time."""

import hashlib
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from networkx.generators.atlas import graph_atlas_g

from pricing.errors import InputError, counted, warn
from pricing.formats.instance_json import Document, document_lines
from pricing.formats.instances import read_document
from pricing.formats.source import opened, suffix_of
from pricing.integers import peak
from reductions.families.catalogue import FAMILIES
from reductions.families.specs import Spec, expand_spec
from reductions.graphs.detection import FORMAT_OF_EXTENSION
from reductions.graphs.files import load_graphs
from reductions.graphs.simple import SimpleGraph
from reductions.independent_set import Reduction
from reductions.storage import reduction_document
from verify.sources import names_a_family
from verify.sweep.cases import Case, Plan

_ATLAS_SIZE = 1252
_FOLDER_EXTENSIONS = {*FORMAT_OF_EXTENSION, ".txt", ".b"}


class Listing:
    """Sources are checked when it is made, so that a mistyped one is refused before any work."""

    def __init__(
        self, sources: Sequence[str], plan: Plan, seeds: range, format: str | None, skipped: Sequence[str]
    ) -> None:
        self._plan, self._seeds, self._format = plan, seeds, format
        self._skipped = [Path(path).resolve() for path in skipped]
        self._sources = [name for source in dict.fromkeys(sources) for name in self._expanded(source)]

    def estimate(self) -> int | None:
        """Return about how many cases there are, or None for a stream."""
        total, epsilons = 0, len(self._plan.epsilon)
        for source in self._sources:
            if _is_atlas(source):
                total += _ATLAS_SIZE * epsilons
            elif names_a_family(source):
                for spec in expand_spec(source):
                    total += (len(self._seeds) if spec.family.is_seeded else 1) * (
                        epsilons if spec.family.makes_graphs else 1
                    )
            elif not os.path.isfile(source):
                return None
            else:
                total += epsilons * _graphs_in(source)
        return total

    def __iter__(self) -> Iterator[Case]:
        for source in self._sources:
            try:
                for case in self._cases(source):
                    is_graph = isinstance(case.content, SimpleGraph) or (
                        isinstance(case.content, Spec) and case.content.family.makes_graphs
                    )
                    yield from (
                        (replace(case, epsilon=epsilon) for epsilon in self._plan.epsilon)
                        if is_graph
                        else [case]
                    )
            except InputError as error:
                yield Case(
                    self._task("verify"),
                    source,
                    _family_of(source),
                    error,
                    f"{os.path.basename(source)} {error.cause} {error.line}",
                    path=source,
                )

    def _task(self, natural: str) -> str:
        return natural if self._plan.task == "auto" else self._plan.task

    def _cases(self, source: str) -> Iterator[Case]:
        if _is_atlas(source):
            for number, graph in enumerate(graph_atlas_g()):
                if number:
                    yield Case(
                        self._task("verify"),
                        f"atlas#{number}",
                        "atlas",
                        SimpleGraph.from_networkx(graph),
                        f"atlas {number}",
                    )
        elif names_a_family(source):
            for spec in expand_spec(source):
                task = self._task("verify" if spec.family.makes_graphs else "stress")
                for seed in self._seeds if spec.family.is_seeded else [None]:
                    yield Case(task, str(spec), spec.name, spec, str(spec), seed)
        elif (document := self._instance_in(source)) is not None:
            identity = f"{os.path.basename(source)} {_digest(document)}"
            yield Case("stress", source, _family_of(source, document), document, identity, path=_path(source))
        else:
            for name, content in load_graphs(source, self._format):
                identity = f"{os.path.basename(name)} {_digest(content)}"
                family = _family_of(
                    source, reduction_document(content) if isinstance(content, Reduction) else None
                )
                yield Case(
                    self._task("verify"),
                    name,
                    family,
                    content,
                    identity,
                    path=_path(source) if name == source else None,
                )

    def _instance_in(self, source: str) -> Document | None:
        """Return the pricing instance that a file holds, or None if it is to be read as graphs."""
        task, suffix = self._plan.task, suffix_of(source)
        if task == "verify" or self._format or not os.path.isfile(source):
            return None
        if suffix == ".json":
            document = read_document(source)
            return None if task == "auto" and "reduction" in document.sections else document
        if suffix in (".csv", ".tsv"):
            with opened(source) as table:
                words = table.text[:2000].lower()
            return read_document(source) if "valuation" in words or "bundle" in words else None
        if suffix in FORMAT_OF_EXTENSION or not _succeeds(lambda: read_document(source, "txt")):
            return None
        document = read_document(source, "txt")
        could_be_vertices = peak(document.instance.numerators) <= document.instance.num_items
        if task == "auto" and could_be_vertices and _succeeds(lambda: next(load_graphs(source))):
            raise InputError(
                "this may be a graph or a pricing instance: pass --task verify or --task stress", file=source
            )
        return document

    def _expanded(self, source: str) -> list[str]:
        if _is_atlas(source) or source == "-":
            return [source]
        if os.path.isdir(source) and not (":" in source and names_a_family(source)):
            return self._files_in(source)
        if names_a_family(source):
            for spec in expand_spec(source):
                if self._plan.task == "verify" and not spec.family.makes_graphs:
                    raise InputError(
                        "this family makes pricing instances, which verify cannot take", file=source
                    )
        elif not os.path.exists(source):
            raise InputError("no such file or directory", file=source)
        return [source]

    def _files_in(self, folder: str) -> list[str]:
        visible = [
            path
            for path in sorted(Path(folder).rglob("*"))
            if path.is_file()
            and not any(part.startswith(".") for part in path.relative_to(folder).parts)
            and not any(path.resolve().is_relative_to(skipped) for skipped in self._skipped)
            and path.suffix != ".jsonl"
        ]
        files = [str(path) for path in visible if self._format or suffix_of(path) in _FOLDER_EXTENSIONS]
        if not files:
            raise InputError("this folder holds no graph or instance files", file=folder)
        if others := len(visible) - len(files):
            warn(f"{folder}: passed over {counted(others, 'file')} of unknown extension")
        return files


def _is_atlas(source: str) -> bool:
    return source == "atlas" and not os.path.isfile(source)


def _path(source: str) -> str | None:
    return source if os.path.isfile(source) else None


def _succeeds(attempt: Callable[[], object]) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            attempt()
    except InputError:
        return False
    return True


def _graphs_in(path: str) -> int:
    if FORMAT_OF_EXTENSION.get(suffix_of(path)) != "graph6":
        return 1
    try:
        with opened(path) as source:
            return sum(bool(line.strip()) for line in source.lines())
    except InputError:
        return 1


def _family_of(source: str, document: Document | None = None) -> str:
    """Cases are grouped by the family that made them, else by the stream or the folder that holds them."""
    made_by = str(document.instance.provenance.get("source", "")).partition(":")[0] if document else ""
    if made_by in FAMILIES:
        return made_by
    if source == "-" or FORMAT_OF_EXTENSION.get(suffix_of(source)) == "graph6":
        return "standard input" if source == "-" else Path(source).name
    return Path(source).resolve().parent.name


def _digest(content: SimpleGraph | Reduction | Document) -> str:
    """Tell an edited file from the one that was swept."""
    if isinstance(content, SimpleGraph):
        data = repr((content.order, content.weights)).encode() + content.edges.astype("<i4").tobytes()
    else:
        document = reduction_document(content) if isinstance(content, Reduction) else content
        bare = Document(replace(document.instance, provenance={"hardprice": ""}), {})
        data = (
            "".join(document_lines(bare)).encode("utf-8", "backslashreplace")
            + repr(dict(document.sections)).encode()
        )
    return hashlib.sha256(data).hexdigest()
