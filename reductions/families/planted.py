"""Planted markets: hidden prices earn from every bundle the most that any cost could, and so are optimal.

A bundle's valuations are its *menu*. Its counts make each of them, as a cost, earn exactly the same, so the
bundle does not tell which one is planted. Nor does any order: items are alike, and rows are sorted.
"""

import math
from fractions import Fraction

import numpy as np

from pricing.basics.errors import InputError
from pricing.basics.integers import Indices, Integers, pack, starts_of
from pricing.basics.money import Money
from pricing.problem.instance import Instance
from reductions.families.instances import BuiltInstance, check_size
from reductions.families.markets import distinct, generator, subsets

# In hidden, every valuation divides what a bundle earns. That keeps the counts whole and small.
_HIDDEN_EARNINGS, _HIDDEN_SIZE, _HIDDEN_TOP = 720_720, 8, 20
_MOST_CHOICES = 8
_LEAST_PRICE, _NEIGHBOURS, _MOST_ALPHA = 100, 8, 10**12
# In moduli, a third of the items are dear. A kind of bundle is its size, and the two numbers of dear items
# that it may have. They are 2, 3, 5 or 7 apart. As (k/3 − a)(b − k/3) = 2k/9 for each kind (k, a, b), their
# mean and variance can be those of k items drawn blindly, and then no item or pair of items stands out.
_KINDS = ((4, 0, 2), (7, 0, 3), (7, 2, 7), (10, 3, 10))
_DEAR, _MODULI_EARNINGS = 36, 50_000


def parity(items: int, bundles: int, high: int, seed: int) -> BuiltInstance:
    """Prices are 1 or ``high``. A bundle of three shows only the parity of its number of dear items."""
    check_size(items, 2 * bundles, Fraction(3, items))
    rng = generator(seed)
    is_dear = rng.randint(2, size=items)
    table = distinct(lambda count: subsets(items, 3, count, rng), bundles, math.comb(items, 3))
    costs = [3 + (high - 1) * dear for dear in range(4)]
    # With these weights, the two best uniform prices earn the same, which is as little as can be.
    unit = math.lcm(*costs)
    earnings = [unit * cost // math.gcd(*costs[2:]) for cost in costs[2:]]
    odd = is_dear[table].sum(1) % 2
    return _market(pack([1, high])[is_dear], table, pack(costs).reshape(2, 2).T[odd], pack(earnings)[odd])


def hidden(items: int, bundles: int, choices: int, seed: int) -> BuiltInstance:
    """A bundle has its true cost among decoys, which are the true costs of other bundles."""
    if choices > _MOST_CHOICES:
        raise InputError(f"there can be at most {_MOST_CHOICES} choices")
    check_size(items, choices * bundles, Fraction(_HIDDEN_SIZE, items))
    rng = generator(seed)
    prices = rng.randint(1, _HIDDEN_TOP + 1, items)
    # A bundle's cost must divide its earnings, and small divisors lie closer together than large ones. So a
    # bundle is kept in proportion to the spacing at its cost, or cheap items would be in more bundles.
    spacing = np.zeros(_HIDDEN_SIZE * _HIDDEN_TOP + 1)
    divisors = [cost for cost in range(1, len(spacing)) if _HIDDEN_EARNINGS % cost == 0]
    spacing[divisors] = np.gradient(divisors)

    def draw(count: int) -> Indices:
        table = subsets(items, _HIDDEN_SIZE, count, rng)
        table = table[rng.random(count) * spacing.max() < spacing[prices[table].sum(1)]]
        costs = prices[table].sum(1)
        menus = np.sort(np.c_[costs, rng.choice(costs, (len(costs), choices - 1))])
        # A menu with a repeated cost is dropped whole. If only the repeated decoy were drawn again, the true
        # cost would be the likeliest of its menu, and so could be guessed.
        return np.column_stack((table, menus))[np.diff(menus).all(1)]

    drawn = distinct(draw, bundles, math.comb(items, _HIDDEN_SIZE), _HIDDEN_SIZE)
    table, menus = np.hsplit(drawn, [_HIDDEN_SIZE])
    return _market(prices, table, menus, np.full(bundles, _HIDDEN_EARNINGS))


def ladder(items: int, bundles: int, alpha: Money, seed: int) -> BuiltInstance:
    """Three neighbours in price share a bundle, and every uniform price earns about the same.

    For that, prices are even on a log scale, and one in 1 + ln α is at the top.
    """
    if not 1 <= alpha <= _MOST_ALPHA:
        raise InputError(f"alpha must lie between 1 and {_MOST_ALPHA:,}")
    check_size(items, bundles, Fraction(3, items))
    rng = generator(seed)
    heights = np.minimum(float(alpha), np.exp(np.linspace(0, 1 + math.log(alpha), items)))
    # The bundles at the two ends make the inhomogeneity α.
    heights[:3], heights[-3:] = 1, float(alpha)
    ends = np.array([range(3), range(items - 3, items)])
    reach = min(items, max(_NEIGHBOURS, math.isqrt(4 * bundles // items) + 3))

    def draw(count: int) -> Indices:
        table = np.c_[np.zeros(count, int), 1 + subsets(reach - 1, 2, count, rng)]
        table += rng.randint(items - 2, size=(count, 1))
        return np.concatenate((ends, table[table[:, -1] < items]))

    table, names = distinct(draw, bundles, math.comb(items, 3)), rng.permutation(items)
    prices = np.rint(_LEAST_PRICE * heights).astype(np.int64)
    costs = prices[table].sum(1)
    earnings = costs * np.rint(30 * prices[-1] / costs).astype(np.int64)
    return _market(prices[names.argsort()], np.sort(names[table]), costs[:, None], earnings)


def moduli(items: int, bundles: int, seed: int) -> BuiltInstance:
    """Each bundle is an equation modulo 2, 3, 5 or 7, and no modulus need have enough for elimination."""
    widest = max(size for size, _, _ in _KINDS)
    check_size(items, 2 * bundles, Fraction(widest, items))
    rng = generator(seed)
    dear, cheap = np.split(rng.permutation(items), [round(items / 3)])

    def of_kind(number: int) -> Indices:
        (size, few, many), wanted = _KINDS[number], len(range(number, bundles, len(_KINDS)))
        mean = size * len(dear) / items

        def draw(count: int) -> Indices:
            table = np.full((count, widest), -1)
            has_many = rng.random(count) < (mean - few) / (many - few)
            for rows, taken in ((~has_many, few), (has_many, many)):
                table[rows, :taken] = dear[subsets(len(dear), taken, rows.sum(), rng)]
                table[rows, taken:size] = cheap[subsets(len(cheap), size - taken, rows.sum(), rng)]
            return np.sort(table)

        return distinct(draw, wanted, math.comb(items, size))

    tables = list(map(of_kind, range(len(_KINDS))))
    kinds = np.repeat(range(len(_KINDS)), list(map(len, tables)))
    menus = [[size + (_DEAR - 1) * taken for taken in pair] for size, *pair in _KINDS]
    earnings = [math.lcm(*menu) * round(_MODULI_EARNINGS / math.lcm(*menu)) for menu in menus]
    prices = np.ones(items, np.int64)
    prices[dear] = _DEAR
    return _market(prices, np.concatenate(tables), np.array(menus)[kinds], np.array(earnings)[kinds])


def _market(prices: Integers, table: Indices, menus: Integers, earnings: Integers) -> BuiltInstance:
    """A row of ``table`` is a bundle, padded with −1. Its menu ascends, and divides its earnings."""
    order = np.lexsort(table.T[::-1])
    table, menus, earnings = np.repeat(table[order], menus.shape[1], 0), menus[order], earnings[order]
    counts = earnings[:, None] // menus
    counts[:, :-1] -= counts[:, 1:].copy()
    starts = starts_of((table >= 0).sum(1))
    instance = Instance.from_arrays(len(prices), starts, table[table >= 0], menus.ravel(), 1, counts.ravel())
    return BuiltInstance(instance, tuple(prices.tolist()))
