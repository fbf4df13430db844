"""The source avoids one clever idiom, names each class once, and has complete public docstrings."""

import ast
import inspect
import re
from collections import defaultdict

import hardprice
import pytest

from tests.public_data import ROOT

PLAIN_PACKAGES = ["pricing", "reductions", "verify"]
BOOLEAN_NAME = re.compile(r"_*(is|are|has|have|can|may|was|needs|fits|with)_\w+|any|all|bool|isinstance")


def is_literal_sequence(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    return is_text or isinstance(node, ast.JoinedStr | ast.List | ast.Tuple)


def looks_boolean(node):
    match node:
        case ast.Compare() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.BoolOp(values=values):
            return any(map(looks_boolean, values))
        case ast.Call(func=function):
            return looks_boolean(function)
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return bool(BOOLEAN_NAME.fullmatch(name))
    return False


def products_with_a_boolean(source):
    """Yield the line of each string, list or tuple that is multiplied by a truth value."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            sides = (node.left, node.right)
            if any(map(is_literal_sequence, sides)) and any(map(looks_boolean, sides)):
                yield node.lineno


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ("'s' * (count > 1)", True),
        ("deadline.is_set * f'{limit}'", True),
        ("[flag] * (not quiet)", True),
        ("[flag] * bool(names)", True),
        ("[0] * (size or 1)", False),
        ("counts * (costs <= budgets)", False),
    ],
)
def test_a_product_with_a_boolean_is_told_from_other_products(source, is_found):
    assert bool(list(products_with_a_boolean(source))) == is_found


@pytest.mark.parametrize("package", PLAIN_PACKAGES)
def test_no_string_or_list_is_multiplied_by_a_boolean(package):
    paths = sorted((ROOT / package).rglob("*.py"))
    found = [f"{path}:{line}" for path in paths for line in products_with_a_boolean(path.read_text("utf-8"))]
    assert paths
    assert found == []


def test_no_two_classes_share_a_name():
    """A leading underscore does not make a name another."""
    places = defaultdict(list)
    for package in PLAIN_PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ClassDef):
                    places[node.name.lstrip("_")].append(f"{path.relative_to(ROOT)}:{node.lineno}")
    assert {"Instance", "Reduction", "Verification"} <= places.keys()
    assert {name: found for name, found in places.items() if len(found) > 1} == {}


def public_callables():
    """Yield each public function and class by name, and each public method that we define for a class."""
    for name in hardprice.__all__:
        value = getattr(hardprice, name)
        if inspect.isfunction(value) or inspect.isclass(value):
            yield name, value
        if inspect.isclass(value):
            for method_name, method in inspect.getmembers(value, inspect.isroutine):
                package = (getattr(method, "__module__", None) or "").partition(".")[0]
                is_ours = package in ("pricing", "reductions", "verify") and callable(method)
                if is_ours and not method_name.startswith("_"):
                    yield f"{name}.{method_name}", method


def parameters_of(value):
    try:
        names = inspect.signature(value).parameters
    except ValueError:  # A class that inherits a built-in constructor, as a warning does, has no signature.
        return []
    return [name for name in names if name != "self" and not name.startswith("_")]


PUBLIC = dict(public_callables())


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_names_each_parameter(name):
    prose = (PUBLIC[name].__doc__ or "").partition(">>>")[0]
    named = set(re.findall(r"\w+", " ".join(re.findall(r"``(.+?)``", prose, re.DOTALL))))
    assert [parameter for parameter in parameters_of(PUBLIC[name]) if parameter not in named] == []


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if not inspect.isclass(value)])
def test_a_public_function_has_an_example(name):
    """pytest runs the examples, as doctests."""
    assert ">>>" in (PUBLIC[name].__doc__ or "")
