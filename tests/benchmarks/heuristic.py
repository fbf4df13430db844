"""A heuristic for the adversary to mislead: it rounds a linear program, and then searches locally."""

import numpy as np
from scipy.optimize import linprog

# Prices are lowered by this factor, so that no rounding error turns a buyer away.
SAFETY = 1 - 1e-9


def price(instance):
    customers = list(instance.customers())
    wants = np.array([[item in c.bundle for item in instance.items] for c in customers], float)
    valuations = np.array([float(c.valuation) for c in customers])
    counts = np.array([float(c.count) for c in customers])
    unit = valuations.max()
    market = wants, valuations / unit, counts / counts.max()
    prices = improved(rounded_relaxation(*market), *market)
    return (prices * unit * SAFETY).tolist()


def rounded_relaxation(wants, valuations, counts):
    """Relax the usual model with big-M constraints, and price for those who buy at least a half."""
    rows, items = wants.shape
    big = wants @ (wants * valuations[:, None]).max(axis=0)
    one, zero = np.eye(rows), np.zeros((rows, rows))
    # The variables are the prices, how far each row buys, and what it pays.
    constraints = np.block(
        [
            [0 * wants, -np.diag(valuations), one],
            [-wants, zero, one],
            [wants, np.diag(big), -one],
        ]
    )
    gains = np.concatenate([np.zeros(items + rows), counts])
    bounds = [(0, None)] * items + [(0, 1)] * rows + [(0, None)] * rows
    relaxed = linprog(-gains, constraints, np.concatenate([np.zeros(2 * rows), big]), bounds=bounds).x
    buys = relaxed[items : items + rows] >= 0.5
    if not buys.any():
        return np.zeros(items)
    return np.maximum(linprog(-counts[buys] @ wants[buys], wants[buys], valuations[buys]).x, 0)


def improved(prices, wants, valuations, counts):
    """Give one item after another its best price, until none gains."""

    def earned(costs):
        return (costs * (costs <= valuations / SAFETY**0.5)) @ counts

    has_gained = True
    while has_gained:
        has_gained = False
        for item, wanting in enumerate(wants.T):
            costs = wants @ prices
            rest = costs - wanting * prices[item]
            options = np.maximum(valuations - rest, 0) * wanting
            revenues = earned(rest + options[:, None] * wanting)
            if revenues.max() > earned(costs) * (1 + 1e-7):
                prices[item], has_gained = options[revenues.argmax()], True
    return prices
