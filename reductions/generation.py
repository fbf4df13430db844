"""Generating a pricing instance from a family, with its provenance and, where known, its optimum."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError
from pricing.basics.money import Money, Number, exact_text
from pricing.basics.version import __version__
from pricing.certificates.writing import certified
from pricing.formats.delivery import check_delivery, deliver
from pricing.formats.instance_json import Document
from pricing.formats.source import PathLike
from pricing.problem.curves import own_bound
from pricing.problem.evaluation import Prices, exact_prices, revenue
from pricing.problem.instance import Instance
from pricing.problem.result import Result, Settings
from reductions.families.graphs import BuiltGraph
from reductions.families.specs import Spec, parse_spec
from reductions.families.suites import Member
from reductions.gadgets.catalogue import reduction_named
from reductions.gadgets.reduction import Reduction, reduce_graph
from reductions.storage import reduction_document


@dataclass(frozen=True)
class Generated:
    """A generated ``instance``, with what its family knows of it.

    ``reduction`` is set if the instance comes from a graph. ``witness`` holds optimal prices, if they are
    known.
    """

    instance: Instance
    reduction: Reduction | None = None
    witness: Prices | None = None

    @cached_property
    def optimum(self) -> Money | None:
        """The most revenue, which the witness earns, or None if there is no witness."""
        return None if self.witness is None else revenue(self.instance, self.witness)

    def write(
        self, path: PathLike, format: str | None = None, *, certificate: PathLike | None = None
    ) -> None:
        """Write the instance to ``path``, or to standard output for ``-``.

        The ``format`` follows from the extension unless it is given. Only JSON also keeps provenance, graph,
        optimum and witness. ``certificate`` names a file for a proof of the optimum, which only a planted
        market has. InputError is raised if a path cannot be written or there is no such proof, and then
        nothing is written.

        >>> import hardprice, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     generate("tight:2,3").write(f"{folder}/tight.json")
        ...     hardprice.load_instance(f"{folder}/tight.json").optimum
        96
        """
        check_delivery(path, format, certificate=certificate)
        if certificate is not None:
            self._certify(certificate)
        deliver(generated_document(self), path, format)

    def to_json(self) -> dict[str, Any]:
        """Return what ``hardprice generate --json`` prints, and a manifest holds.

        >>> generate("tight:2,3").to_json()["optimum"]
        '96'
        """
        facts = {
            "hardprice": __version__,
            **self.instance.provenance,
            "items": self.instance.num_items,
            "customers": self.instance.num_customers,
        }
        if self.reduction:
            facts["base_revenue"] = exact_text(self.reduction.base_revenue)
        return {**facts, "optimum": None if self.optimum is None else exact_text(self.optimum)}

    def _certify(self, path: PathLike) -> None:
        """The proof needs no search, as the witness meets the bundles' own bound."""
        bound = own_bound(self.instance)
        if self.witness is None or self.optimum != bound:
            raise InputError("only a planted market comes with a certificate: try solve --certificate")
        planted = Result(self.witness, bound, bound, "planted", 0)
        result = certified(self.instance, planted, path, Settings(Deadline()))
        if result.interrupted:
            raise KeyboardInterrupt
        if not result.certificate:
            raise InputError(result.note)


def generate(
    family: str,
    *,
    seed: int = 0,
    epsilon: Number | None = None,
    reduction: str | None = None,
    **parameters: Any,
) -> Generated:
    """Build a member of a family, and return it with its optimum where that is known.

    ``family`` is a spec, or a family's name with ``parameters`` for the rest. The same ``seed`` gives the
    same instance. A family of graphs is reduced at ``epsilon``, 0.1 by default, by the ``reduction`` of that
    name, ``independent-set`` by default. An InputError is raised for an unknown name, for a bad parameter,
    and if a family of instances is given ``epsilon`` or ``reduction``.

    >>> generate("tight", ratio=2, types=3).optimum
    96
    >>> hard = generate("rb:10", seed=1)
    >>> hard.optimum - hard.reduction.base_revenue
    10
    >>> cut = generate("split:30,20", reduction="max-cut", epsilon=9)
    >>> cut.optimum == cut.reduction.threshold(20 * 4)
    True
    """
    return generate_member(parse_spec(family, parameters), seed, epsilon, reduction)


def generate_member(
    spec: Spec, seed: int, epsilon: Number | None = None, reduction: str | None = None
) -> Generated:
    for option, value in (("epsilon", epsilon), ("a reduction", reduction)):
        if value is not None and not spec.family.makes_graphs:
            raise InputError(
                f"{option} is for families of graphs, and this one makes instances", file=str(spec)
            )
    kind = reduction_named(reduction)
    built = spec.build(seed)
    if isinstance(built, Member):
        return _with_witness(built)
    provenance: dict[str, str | int] = {"source": str(spec)}
    if spec.family.is_seeded:
        provenance["seed"] = int(seed)
    if not isinstance(built, BuiltGraph):
        return Generated(replace(built.instance, provenance=provenance), None, built.witness)
    reduced = reduce_graph(kind, built.graph, epsilon, None, provenance)
    # A witness gives optimal prices only through an exact reduction from the problem that it solves.
    if built.witness is None or built.problem is not kind.problem or kind.factor != 1:
        return Generated(reduced.instance, reduced)
    return Generated(reduced.instance, reduced, reduced.encode(built.graph.labels_of(built.witness)))


def _with_witness(member: Member) -> Generated:
    generated = generate(member.spec, seed=member.seed)
    if generated.reduction and member.independent_set:
        return replace(generated, witness=generated.reduction.encode(member.independent_set))
    if member.prices:
        return replace(generated, witness=exact_prices(generated.instance, member.prices))
    return generated


def generated_document(generated: Generated) -> Document:
    sections = dict(reduction_document(generated.reduction).sections) if generated.reduction else {}
    if generated.witness is not None and generated.optimum is not None:
        sections["known"] = {
            "optimum": exact_text(generated.optimum),
            "prices": list(map(exact_text, generated.witness)),
        }
    return Document(generated.instance, sections)
