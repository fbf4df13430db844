"""GraphML and GEXF, with or without namespaces. Expat streams them, and tells the line of every fault."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted
from pricing.formats.labels import natural_labels
from pricing.formats.source import Source
from reductions.graphs.simple import SimpleGraph
from reductions.readers.scanning import stated_weight

_ROOTS = ("graphml", "gexf")


def read_xml(source: Source) -> Iterator[SimpleGraph]:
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
        raise InputError("this XML holds no GraphML or GEXF graph; XGMML and GXL are not read")
    yield from reader.graphs


class _Reader:
    """Expat's handlers, which collect the graphs. Where the formats name a thing differently, GraphML's word
    is first.
    """

    def __init__(self) -> None:
        self.graphs: list[SimpleGraph] = []
        self.path: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._refuse_entity
        self._key: str | None = None
        self._key_class = "node"
        # There may be several keys named weight: NetworkX writes one for each type of number.
        self._weight_keys: set[str | None] = set()
        self._defaults: list[str] = []
        # The list whose last entry is the weight that is being read.
        self._weighing: list[str] | None = None
        self._begin_graph({})

    def _begin_graph(self, attributes: dict[str, str]) -> None:
        self._directed = attributes.get("edgedefault", attributes.get("defaultedgetype")) == "directed"
        self._position: dict[str, int] = {}
        self._edges: list[tuple[int, str, str]] = []
        self._weights: dict[str, list[str]] = defaultdict(list)
        self._open_nodes: list[str] = []

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parent = self.path[-1] if self.path else ""
        self.path.append(tag)
        limits.NESTING.check(len(self.path))
        if tag == "graph" and parent in _ROOTS:
            self._begin_graph(attributes)
        elif tag == "node" and parent in ("graph", "nodes"):
            self._open_nodes.append(_required(attributes, "id"))
            self._position.setdefault(self._open_nodes[-1], len(self._position))
        elif tag == "edge" and parent in ("graph", "edges"):
            ends = _required(attributes, "source"), _required(attributes, "target")
            self._edges.append((self.parser.CurrentLineNumber, *ends))
        elif tag == "hyperedge":
            raise InputError("a hyperedge has no place in a graph")
        else:
            self._start_attribute(tag, parent, attributes)

    def _start_attribute(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        if tag == "attributes":
            self._key_class = attributes.get("class", "node")
        elif tag in ("key", "attribute"):
            key = attributes.get("id", "")
            title = attributes.get("attr.name", attributes.get("title", key))
            is_weight = title.lower() == "weight" and attributes.get("for", self._key_class) in (
                "node",
                "all",
            )
            self._key = key if is_weight else None
            if is_weight:
                self._weight_keys.add(key)
        elif tag == "default" and parent in ("key", "attribute") and self._key is not None:
            self._weighing = self._defaults
            self._weighing.append("")
        elif self._open_nodes and self.path[-2:] == ["node", "data"]:
            self._weigh(attributes.get("key"), "")
        elif self._open_nodes and self.path[-3:] == ["node", "attvalues", "attvalue"]:
            self._weigh(attributes.get("for", attributes.get("id")), attributes.get("value", ""))

    def _weigh(self, key: str | None, text: str) -> None:
        if key in self._weight_keys:
            self._weighing = self._weights[self._open_nodes[-1]]
            self._weighing.append(text)

    def _characters(self, text: str) -> None:
        if self._weighing:
            self._weighing[-1] += text

    def _end(self, name: str) -> None:
        self._weighing = None
        tag = self.path.pop()
        parent = self.path[-1] if self.path else ""
        if tag == "node" and parent in ("graph", "nodes") and self._open_nodes:
            self._open_nodes.pop()
        elif tag == "graph" and parent in _ROOTS:
            self.graphs.append(self._finished_graph())

    def _finished_graph(self) -> SimpleGraph:
        ends = []
        for line, *pair in self._edges:
            for end in pair:
                if end not in self._position:
                    raise InputError(f"an edge ends at {quoted(end)}, which is not a node", line=line)
                ends.append(self._position[end])
        weights = None
        if any(map(any, self._weights.values())) or any(map(str.strip, self._defaults)):
            default = _one_weight(self._defaults, 1)
            weights = [_one_weight(self._weights.get(vertex, []), default) for vertex in self._position]
        return SimpleGraph.from_pairs(
            natural_labels(list(self._position)), ends, weights, directed=self._directed
        )

    def _refuse_entity(self, *_: object) -> None:
        raise InputError("the XML declares entities, which can expand without limit")


def _required(attributes: dict[str, str], name: str) -> str:
    if name not in attributes:
        raise InputError(f"the attribute {name!r} is missing")
    return attributes[name]


def _one_weight(texts: list[str], default: Any) -> Any:
    """Return the weight that some texts give a vertex, or the default if they are all empty.

    Weights that disagree stay a tuple, which is refused if someone asks for weights.
    """
    weights = tuple(dict.fromkeys(stated_weight(text) for text in texts if text.strip()))
    if len(weights) > 1:
        return weights
    return weights[0] if weights else default
