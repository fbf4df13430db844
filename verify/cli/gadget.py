"""``hardprice verify --gadget``"""

import os
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from pricing.basics.errors import InputError, counted
from pricing.basics.money import exact_text, readable
from pricing.formats.atomic import write_text
from pricing.problem.evaluation import sales
from pricing.problem.instance import bundles_of
from pricing.problem.result import Settings
from reductions.readers.graph6 import encode_graph6
from verify.checks import Verdict
from verify.cli.terminal import headline, listing, printable, say, say_json, spinner, table
from verify.stress.subjects import save_finding
from verify.theorem.claim import GadgetCase
from verify.theorem.gadget import Gadget, described, edge_names
from verify.theorem.growth import Growth, growth_of
from verify.theorem.search import SEARCH_SECONDS, Search, search_graphs

_MOST_SHOWN = 40
# A graph6 file grows with the square of the vertices.
_MOST_VERTICES_SAVED = 5000


@dataclass(frozen=True)
class GadgetCommand:
    gadget: Gadget
    folder: str
    plot: str | None
    as_json: bool

    def __post_init__(self) -> None:
        if os.path.splitext(self.folder)[1] and not os.path.isdir(self.folder):
            raise InputError("--output names a folder, as a counterexample is two files", file=self.folder)

    def search(self, epsilons: list[str], settings: Settings, time_limit: float | None) -> Verdict:
        """What is known is printed after Ctrl-C too."""
        started = time.monotonic()
        with spinner() as doing:
            search = Search(self.gadget, epsilons, settings, time_limit or SEARCH_SECONDS, doing)
            try:
                search.run(search_graphs(settings.seed))
            except KeyboardInterrupt:
                self._tell_search(search, time.monotonic() - started)
                raise
        self._tell_search(search, time.monotonic() - started)
        return search.report.verdict

    def tell(self, name: str, case: GadgetCase, *, briefly: bool) -> None:
        saved, is_refuted, growth = self._save(case), case.verdict == "refuted", self._growth
        if self.as_json:
            prices, witness = (
                list(map(exact_text, case.result.prices)),
                case.witness() if is_refuted else None,
            )
            more = {"prices": prices, "counterexample": witness, "saved": saved}
            say_json({"source": name, **case.to_json(), **more, "growth": [one._asdict() for one in growth]})
        else:
            headline(case.verdict, f"{name}: {_summary(case)} ({case.seconds:.2f} s)")
            if is_refuted or not briefly:
                _show(case, saved)
                _show_growth(growth)
        self._draw(case)

    @cached_property
    def _growth(self) -> list[Growth]:
        return growth_of(self.gadget)

    def _tell_search(self, search: Search, seconds: float) -> None:
        report, case = search.report, search.report.counterexample
        saved = self._save(case) if case else []
        if self.as_json:
            say_json({"gadget": self.gadget.name, **report.to_json(), "saved": saved})
        elif case:
            headline("refuted", f"{self.gadget.name}: {_summary(case)} ({seconds:.1f} s)")
            minimal = "This graph is minimal: delete any vertex or edge, and the gadget passes."
            say(f"\n  {minimal if report.is_minimal else 'A smaller graph may fail too.'}")
            _show(case, saved)
        else:
            counts = f"{report.graphs - report.undecided:,} confirmed, {report.undecided:,} undecided"
            counts += f"; {report.untried:,} more not reached" * bool(report.untried)
            tried = f"{counted(report.graphs, 'graph')} at ε = {listing([*map(readable, report.epsilons)])}"
            headline(report.verdict, f"{self.gadget.name}: {tried}: {counts} ({seconds:.1f} s)")
            say("\n  No counterexample was found. That is evidence, and not a proof of the reduction.")
            _show_growth(report.growth)
        if case:
            self._draw(case)
        elif self.plot:
            say(printable(f"{self.plot}: not drawn, as there is no counterexample"), error=True)

    def _save(self, case: GadgetCase) -> list[str]:
        if case.verdict != "refuted":
            return []
        saved = [save_finding(case.document(), self.folder, "counterexample")]
        if case.graph.order <= _MOST_VERTICES_SAVED:
            saved.append(saved[0].removesuffix(".json") + ".g6")
            write_text(saved[1], [encode_graph6(case.graph), "\n"])
        return saved

    def _draw(self, case: GadgetCase) -> None:
        if self.plot:
            from verify.theorem.picture import draw_case

            draw_case(case, self.plot)


def _summary(case: GadgetCase) -> str:
    return f"{described(case.graph)}, ε = {readable(case.epsilon)}"


def _show(case: GadgetCase, saved: list[str]) -> None:
    say()
    table((check.status, check.name, check.detail) for check in case.checks)
    if case.verdict != "refuted":
        return
    instance, prices = case.built.instance, case.result.prices
    say()
    priced = [f"{item} = {readable(price)}" for item, price in zip(instance.items, prices, strict=True)]
    table(
        [("edges:", listing(edge_names(case.graph), _MOST_SHOWN)), ("prices:", listing(priced, _MOST_SHOWN))]
    )
    rows: list[Iterable[object]] = [("bundle", "valuation", "count", "cost", "")]
    buys = sales(instance, prices).buys
    for row, bundle in enumerate(bundles_of(instance)[:_MOST_SHOWN]):
        names, valuation, count = instance.customer(row)
        numbers = map(readable, (valuation, count, sum(prices[item] for item in bundle)))
        rows.append((f"{{{listing(names)}}}", *numbers, "buys" if buys[row] else "leaves"))
    say()
    table(map(tuple, rows))
    table([(f"… and {instance.num_rows - _MOST_SHOWN:,} more",)] * (instance.num_rows > _MOST_SHOWN))
    say(f"\n  saved as {printable(' and '.join(saved))}")


def _show_growth(growth: Sequence[Growth]) -> None:
    rows: dict[str, list[str]] = {}
    for one in growth:
        power = f"{one.variable if one.variable.isalpha() else f'({one.variable})'}^{one.exponent:g}"
        rows.setdefault(one.variable, []).append(
            f"{one.quantity} {'exponential?' if one.looks_exponential else power}"
        )
    say()
    table((f"growth in {variable}:", *cells) for variable, cells in rows.items())
