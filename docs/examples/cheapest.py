"""A pricing algorithm to stress: every item costs the least average valuation."""

from fractions import Fraction


def price(instance):
    least = min(Fraction(customer.valuation) / len(customer.bundle) for customer in instance.customers())
    return [least] * instance.num_items
