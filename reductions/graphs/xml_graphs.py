"""GraphML, with or without its namespace. Expat streams it, and tells the line of every fault."""

from collections.abc import Iterator
from xml.parsers import expat

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money, exact
from pricing.formats.labels import natural_labels
from pricing.formats.source import Source
from reductions.graphs.simple import SimpleGraph


def read_graphml(source: Source) -> Iterator[SimpleGraph]:
    reader = _Reader()
    text = source.text.lstrip()
    shift = source.text.count("\n", 0, len(source.text) - len(text))
    try:
        reader.parser.Parse(text, True)
    except expat.ExpatError as error:
        cut_off = reader.path and error.lineno >= text.count("\n")
        cause = (
            "the XML ends early: the file is truncated"
            if cut_off
            else f"invalid XML: {expat.ErrorString(error.code)}"
        )
        raise InputError(cause, line=min(error.lineno, text.count("\n")) + shift) from None
    except InputError as error:
        error.line = (error.line or reader.parser.CurrentLineNumber) + shift
        raise
    if not reader.graphs:
        raise InputError("this XML holds no GraphML graph")
    yield from reader.graphs


class _Reader:
    def __init__(self) -> None:
        self.graphs: list[SimpleGraph] = []
        self.path: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._refuse_entity
        self._key: str | None = None
        self._weight_key: str | None = None
        self._default_weight = ""
        # The element whose text is a weight: a vertex, or None for the default.
        self._weighing: list[str | None] = []
        self._begin_graph({})

    def _begin_graph(self, attributes: dict[str, str]) -> None:
        self._directed = attributes.get("edgedefault") == "directed"
        self._position: dict[str, int] = {}
        self._edges: list[tuple[int, str, str]] = []
        self._weights: dict[str, str] = {}
        self._open_nodes: list[str] = []

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, parent = name.rpartition(":")[2], self.path[-1] if self.path else ""
        self.path.append(tag)
        limits.NESTING.check(len(self.path))
        if tag == "graph" and parent == "graphml":
            self._begin_graph(attributes)
        elif tag == "node" and parent == "graph":
            self._open_nodes.append(_required(attributes, "id"))
            self._position.setdefault(self._open_nodes[-1], len(self._position))
        elif tag == "edge" and parent == "graph":
            ends = _required(attributes, "source"), _required(attributes, "target")
            self._edges.append((self.parser.CurrentLineNumber, *ends))
        elif tag == "hyperedge":
            raise InputError("a hyperedge has no place in a graph")
        elif tag == "key":
            self._key = attributes.get("id")
            if (
                attributes.get("attr.name", self._key or "").lower() == "weight"
                and attributes.get("for") != "edge"
            ):
                self._weight_key = self._key
        elif tag == "default" and parent == "key" and self._key == self._weight_key:
            self._weighing = [None]
        elif (
            tag == "data"
            and parent == "node"
            and self._open_nodes
            and attributes.get("key", "") == self._weight_key
        ):
            self._weighing = [self._open_nodes[-1]]

    def _characters(self, text: str) -> None:
        for vertex in self._weighing:
            if vertex is None:
                self._default_weight += text
            else:
                self._weights[vertex] = self._weights.get(vertex, "") + text

    def _end(self, name: str) -> None:
        self._weighing = []
        if self.path[-2:] == ["graph", "node"] and self._open_nodes:
            self._open_nodes.pop()
        elif self.path[-2:] == ["graphml", "graph"]:
            self.graphs.append(self._finished_graph())
        self.path.pop()

    def _finished_graph(self) -> SimpleGraph:
        ends = []
        for line, *pair in self._edges:
            for end in pair:
                if end not in self._position:
                    raise InputError(f"an edge ends at {quoted(end)}, which is not a node", line=line)
                ends.append(self._position[end])
        weights: list[Money | str] | None = None
        if self._weights or self._default_weight.strip():
            weights = [
                _number(self._weights.get(v) or self._default_weight.strip() or "1") for v in self._position
            ]
        return SimpleGraph.from_pairs(
            natural_labels(list(self._position)), ends, weights, directed=self._directed
        )

    def _refuse_entity(self, *_: object) -> None:
        raise InputError("the XML declares entities, which can expand without limit")


def _required(attributes: dict[str, str], name: str) -> str:
    if name not in attributes:
        raise InputError(f"the attribute {name!r} is missing")
    return attributes[name]


def _number(text: str) -> Money | str:
    """A weight that is no number stays text, and is refused only if weights are asked for."""
    try:
        return exact(text)
    except InputError:
        return text
