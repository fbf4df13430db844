"""Attack the planted markets as a solver's author would, and print optimum / revenue as a Markdown table.

Each attack has the instance, and knows how the family is built: it is told the set of hidden prices, but
not which item has which. A 1 means that the market is broken. Limits are in CPU time, and a turn that has
begun is finished. General solvers are graded in planted.py.
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from itertools import count, islice

import numpy as np
from flint import nmod_mat
from numba import njit
from ortools.sat.python import cp_model
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import comb

from pricing import repair_prices, revenue, solve
from reductions import generate

SPECS = [
    "parity:200,1200",
    "parity:1000,5000",
    "hidden:64,125,2",
    "hidden:32,125,4",
    "hidden:64,125,4",
    "ladder:200,1000,100",
    "moduli:400,2500",
    "moduli:800,2500",
    "moduli:1250,2500",
]
MOST_LEVELS = 1000


class PlantedMarket:
    """``wants`` has a row for each distinct bundle, and ``menus`` its valuations in ascending order."""

    def __init__(self, spec, seed):
        generated = generate(spec, seed=seed)
        self.instance, self.optimum = generated.instance, generated.optimum
        self.levels = np.unique(generated.witness)
        instance = self.instance
        rows = sparse.csr_array((np.ones_like(instance.members), instance.members, instance.starts))
        rows.resize(instance.num_rows, instance.num_items)
        choices = instance.num_rows // len({customer.bundle for customer in instance.customers()})
        self.wants, self.menus = rows[::choices], instance.numerators.reshape(-1, choices)
        self.peaks = self.menus[:, 0] * instance.counts.reshape(-1, choices).sum(1)
        self.sizes = self.wants.sum(1)
        self.share_dear = np.mean(np.array(generated.witness) > self.levels[0])
        # Where there are two prices, each valuation is a number of dear items.
        self.dear = (self.menus - self.sizes[:, None]) // (self.levels[-1] - 1)
        self.chance_of_many = (self.sizes * self.share_dear - self.dear[:, 0]) / np.ptp(self.dear, 1).clip(1)

    def ratio(self, attack, seconds):
        """Run an attack, which yields prices, until time is up. None if it finds none."""
        end, best = time.process_time() + seconds, 0
        for prices in attack(self, seconds):
            exact = repair_prices(self.instance, np.maximum(prices, 0).tolist())
            best = max(best, revenue(self.instance, exact))
            if best == self.optimum or time.process_time() > end:
                break
        return self.optimum / best if best else None


@njit(fastmath=True)
def anneal(starts, bundles, curves, curve_of, costs, prices, levels, heats, seed):
    np.random.seed(seed)
    gained, most, best = 0.0, 0.0, prices.copy()
    for heat in heats:
        for item in range(len(prices)):
            old, near = prices[item], bundles[starts[item] : starts[item + 1]]
            if len(levels) == 2:
                new = levels[0] + levels[1] - old
            elif np.random.random() < 0.5:
                new = np.random.choice(levels)
            else:
                new = min(max(old + 2 * np.random.randint(2) - 1, levels[0]), levels[-1])
            gain = 0.0
            for bundle in near:
                gain += curves[curve_of[bundle], costs[bundle] + new - old]
                gain -= curves[curve_of[bundle], costs[bundle]]
            if gain >= 0 or np.random.random() < np.exp(gain / heat):
                prices[item], gained = new, gained + gain
                for bundle in near:
                    costs[bundle] += new - old
        if gained > most:
            most, best = gained, prices.copy()
    return best


def annealer(market):
    """Return two curves for each bundle, its revenue and its peaks alone, and a run on either."""
    top, wanted = int(market.levels[-1]), market.wants.tocsc()
    kinds, curve_of = np.unique(np.c_[market.menus, market.peaks], axis=0, return_inverse=True)
    costs = np.arange(2 * top * market.sizes.max() + 1)
    earned, peaks = np.zeros((2, len(kinds), len(costs)))
    for menu in kinds.T[-2::-1, :, None]:
        earned = np.where(costs <= menu, costs / menu * kinds[:, -1:] / market.peaks.mean(), earned)
        peaks += costs == menu
    spread, rng = np.sqrt(wanted.nnz / wanted.shape[1]), np.random.default_rng(0)

    def run(curves, prices, levels, hot, cold, sweeps):
        heats, costs = spread * np.geomspace(hot, cold, sweeps), market.wants @ prices
        seed = rng.integers(2**31)
        return anneal(wanted.indptr, wanted.indices, curves, curve_of, costs, prices, levels, heats, seed)

    return earned, peaks, run


def annealing(market, seconds):
    """Ever longer runs among the hidden prices, for revenue or for peaks. Then any whole price may serve."""
    if (top := int(market.levels[-1])) > MOST_LEVELS:
        return
    (earned, peaks, run), rng = annealer(market), np.random.default_rng(0)
    hot, cold = (0.17, 0.03) if len(market.levels) == 2 else (0.04, 0.004)
    for turn in count():
        sweeps = int(100 * 1.5**turn)
        for curves, warmth, reheated in ((earned, 1, 0.03), (earned, 1, 0.07), (peaks, 2, 0.01)):
            start = rng.choice(market.levels, market.instance.num_items)
            prices = run(curves, start, market.levels, warmth * hot, warmth * cold, sweeps)
            yield run(earned, prices, np.arange(top + top // 4), reheated, 0.003, sweeps)


def belief_propagation(market, seconds):
    """On two prices, with each item ever more held to its own belief."""
    if len(market.levels) != 2:
        return
    rng, share, groups = np.random.default_rng(0), market.share_dear, []
    for size in np.unique(market.sizes):
        rows, dear = np.flatnonzero(market.sizes == size), np.arange(size + 1)
        likely = np.zeros((len(rows), size + 1))
        chances = np.c_[1 - market.chance_of_many[rows], market.chance_of_many[rows]]
        np.put_along_axis(likely, market.dear[rows], chances, 1)
        likely /= comb(size, dear) * share**dear * (1 - share) ** (size - dear)
        groups.append((market.wants[rows].indices.reshape(-1, size), likely))
    while True:
        messages = [rng.normal(0, 0.5, items.shape) for items, _ in groups]
        beliefs = np.zeros(market.instance.num_items)
        for step in range(400):
            beliefs = np.log(share / (1 - share)) + beliefs * max(0, step - 200) / 400
            for (items, _), sent in zip(groups, messages, strict=True):
                np.add.at(beliefs, items, sent)
            for (items, likely), sent in zip(groups, messages, strict=True):
                sent += (replies(1 / (1 + np.exp((sent - beliefs[items]).clip(-20, 20))), likely) - sent) / 2
            if step % 50 == 49:
                yield market.levels[(beliefs > 0).astype(int)]


def replies(chances, likely):
    """Return the log odds that each bundle gives each of its items, from the chances of the others."""
    before, odds = [np.ones((len(chances), 1))], np.empty_like(chances)
    for chance in chances.T[:-1, :, None]:
        before.append(np.pad(before[-1] * (1 - chance), ((0, 0), (0, 1))))
        before[-1][:, 1:] += before[-2] * chance
    for place in reversed(range(len(before))):
        cheap, dear, chance = likely[:, :-1], likely[:, 1:], chances[:, place, None]
        odds[:, place] = np.log(
            ((before[place] * dear).sum(1) + 1e-12) / ((before[place] * cheap).sum(1) + 1e-12)
        )
        likely = cheap * (1 - chance) + dear * chance
    return odds


def elimination(market, seconds):
    """Solve the equations of one modulus. Where they are too few, guess the likelier valuation of others."""
    items, rng = market.instance.num_items, np.random.default_rng(0)
    if len(market.levels) != 2 or items > 2000:
        return
    system, apart = np.c_[market.wants.toarray(), market.dear[:, 0]], np.ptp(market.dear, 1)
    while True:
        for modulus in np.unique(apart).tolist():
            doubt = np.where(apart == modulus, 0, market.chance_of_many * rng.uniform(1, 2, len(apart)))
            rows = system[np.argsort(doubt)[: max(items + 20, (doubt == 0).sum())]]
            reduced, rank = nmod_mat(rows.tolist(), modulus).rref()
            is_dear, column = np.zeros(items + 1, int), 0
            for row in range(rank):
                while not reduced[row, column]:
                    column += 1
                is_dear[column] = reduced[row, items] == 1
            yield market.levels[is_dear[:items]]


def projections(market, seconds):
    """Reflect in turn through the nearest peaks and through the costs that prices can make."""
    if market.instance.num_items > 2000:
        return
    rng, inverse = np.random.default_rng(0), np.linalg.pinv(market.wants.toarray())
    costs = market.menus.mean(1) + rng.normal(size=len(market.menus))
    for step in count():
        nearest = market.menus[np.arange(len(costs)), abs(market.menus - costs[:, None]).argmin(1)]
        prices = inverse @ (2 * nearest - costs)
        costs += (market.wants @ prices.clip(market.levels[0], market.levels[-1]) - nearest) / 2
        if step % 500 == 0:
            yield np.rint(inverse @ nearest).astype(int)


def lp_rounding(market, seconds):
    """Take vertices of the relaxation, where each cost lies within its menu. Round, and polish."""
    rng, wants, menus = np.random.default_rng(0), market.wants, market.menus
    between = sparse.vstack([wants, -wants]), np.r_[menus[:, -1], -menus[:, 0]]
    for weights in (wants.T @ rng.normal(tilt, 1, len(menus)) for _ in count() for tilt in (1, 0, -1)):
        prices = linprog(weights, *between, method="highs-ipm", bounds=market.levels[[0, -1]]).x
        for start in (market.levels[abs(prices[:, None] - market.levels).argmin(1)], prices):
            yield polished(market, start)


def polished(market, prices):
    return solve(market.instance, "uniform", start=prices.clip(0).tolist(), polish=True).prices


def mixture(market, seconds):
    """Begin with LP rounding. Then anneal over all whole prices, ever longer, and polish each result."""
    if (top := int(market.levels[-1])) > MOST_LEVELS:
        return
    earned, _, run = annealer(market)
    best = max(islice(lp_rounding(market, seconds), 2), key=partial(revenue, market.instance))
    for turn in count():
        for hot in (0.005, 0.015, 0.04):
            yield best
            start = np.array(list(map(int, best))).clip(0, top)
            found = run(earned, start, np.arange(top + top // 4), hot, 0.001, int(2000 * 1.5**turn))
            best = max(best, polished(market, found), key=partial(revenue, market.instance))


def cp_sat(market, seconds):
    """Ask only for hidden prices that put every cost on its menu."""
    model, solver, domain = cp_model.CpModel(), cp_model.CpSolver(), cp_model.Domain.from_values
    levels = domain(market.levels.tolist())
    prices = [model.new_int_var_from_domain(levels, "") for _ in market.instance.items]
    for items, menu in zip(market.wants.tolil().rows, market.menus.tolist(), strict=True):
        model.add_linear_expression_in_domain(sum(prices[item] for item in items), domain(menu))
    solver.parameters.num_workers, end = 1, time.process_time() + seconds
    with ThreadPoolExecutor(1) as pool:
        status = pool.submit(solver.solve, model)
        while wait([status], 0.1).not_done:
            if time.process_time() > end:
                solver.stop_search()
    if status.result() == cp_model.OPTIMAL:
        yield [solver.value(price) for price in prices]


def uniform(market, seconds):
    yield solve(market.instance, "uniform").prices


ATTACKS = {
    "uniform": uniform,
    "LP rounding": lp_rounding,
    "annealing": annealing,
    "both": mixture,
    "belief propagation": belief_propagation,
    "projections": projections,
    "elimination": elimination,
    "CP-SAT": cp_sat,
}


def cell_of(ratio):
    if ratio is None:
        return "–"
    return "**1**" if ratio == 1 else f"{float(ratio):.3f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="*", default=SPECS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", choices=ATTACKS, default=list(ATTACKS))
    given = parser.parse_args()
    PlantedMarket("parity:9,20", 0).ratio(annealing, 0)  # Compiling is not to count.
    print(f"| market | {' | '.join(given.only)} |\n| --- |{' ---: |' * len(given.only)}")
    for spec in given.specs:
        market = PlantedMarket(spec, given.seed)
        ratios = [market.ratio(ATTACKS[name], given.seconds) for name in given.only]
        print(f"| `{spec}` | {' | '.join(map(cell_of, ratios))} |", flush=True)


if __name__ == "__main__":
    main()
