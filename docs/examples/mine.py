"""A heuristic to race: each item costs the least average valuation among the bundles that hold it."""

from fractions import Fraction


def price(instance):
    averages = [[] for _ in instance.items]
    for bundle, valuation, _ in instance.customers():
        for item in bundle:
            averages[item].append(Fraction(valuation) / len(bundle))
    return [min(own, default=0) for own in averages]
