"""A program that was written against a release still finds its names, and can pass its arguments.

``samples/released-names.txt`` has a line for each released name. For a function or a class it also gives the
parameters, with a star before those that are keywords only.
"""

import dataclasses
import inspect
import pkgutil
from pathlib import Path

import hardprice
import networkx as nx
import pytest

RELEASED = (Path(__file__).parent / "samples" / "released-names.txt").read_text().splitlines()
ATTRIBUTES = [line for line in RELEASED if "(" not in line]
CALLS = [line for line in RELEASED if "(" in line]


def names_in(text):
    return text.replace(",", " ").split()


def test_released_attributes_exist():
    for name in ATTRIBUTES:
        owner_name, _, attribute = name.rpartition(".")
        owner = pkgutil.resolve_name(owner_name)
        assert hasattr(owner, attribute) or attribute in getattr(owner, "__dataclass_fields__", ()), name


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.partition("(")[0])
def test_released_arguments_are_taken_by_position_and_by_name(call):
    name, _, parameters = call.removesuffix(")").partition("(")
    positional, _, keywords = map(names_in, parameters.partition("*"))
    signature = inspect.signature(pkgutil.resolve_name(name))

    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **dict.fromkeys(keywords))


def test_a_verification_can_be_copied_with_other_values_in_its_released_fields():
    verification = hardprice.verify_theorem1(nx.path_graph(3))
    changed = dataclasses.replace(verification, independent_set=(1,), independence_bounds=(1, 3))

    assert (verification.solution, verification.graph_bounds) == ((0, 2), (2, 2))
    assert (changed.solution, changed.graph_bounds) == ((1,), (1, 3))
