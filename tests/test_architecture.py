import ast
import subprocess
import sys

import networkx as nx
import pytest

import pricing
import reductions
import verify
from tests.public_data import ROOT

# Each imports only from those after it.
LAYERS = [
    "__init__",
    "solving",
    "portfolio",
    "choice",
    "turns",
    "certificates",
    "formats",
    "outside",
    "methods",
    "lp",
    "conflicts",
    "problem",
    "native",
    "basics",
]

LAYERS_OF_VERIFY = [
    "__main__",
    "front",
    "cli",
    "__init__",
    "report",
    "race",
    "sweep",
    "facts",
    "decoding",
    "stress",
    "theorem",
    "proofs",
    "sources",
    "findings",
    "drawing",
    "outside",
    "checks",
]
# All that the command imports besides the public names. A command parses, calls the library and prints, so
# there is room here only for what it needs to print, to show help, and to refuse bad options before any work.
PRIVATE_IMPORTS = {
    # Printing
    "pricing.basics.errors.counted",
    "pricing.basics.money.approximately",
    "pricing.basics.money.exact_text",
    "pricing.basics.money.readable",
    "pricing.formats.labels.label_to_json",
    "verify.decoding.decoded_set",
    "verify.proofs.checker",
    "verify.race.summary.Summary",
    "verify.theorem.gadget.Gadget",
    "verify.theorem.asking.edge_names",
    "verify.theorem.growth.growth_of",
    "verify.theorem.optimum.over_base",
    # Help
    "pricing.formats.instances.READ_FORMATS",
    "pricing.formats.instances.WRITE_FORMATS",
    "reductions.families.catalogue.FAMILIES",
    "reductions.families.catalogue.PLAIN_FAMILIES",
    "reductions.families.specs.usage",
    "reductions.readers.files.GRAPH_FORMATS",
    # Refusing bad options
    "pricing.formats.atomic.check_outputs",
    "pricing.formats.delivery.check_delivery",
    "pricing.solving.checked_settings",
    "pricing.outside.loading.code_files",
    "verify.drawing.figures.figure_format",
    "verify.drawing.graphs.check_drawable",
    "verify.findings.check_place",
    "verify.stress.algorithms.Algorithm",
    # Other
    "pricing.basics.clock.NATIVE_THREAD",
}


def imports(package):
    """Yield each module's name with each name that it imports, at the top or inside a function."""
    for path in (ROOT / package).rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((module, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from ((module, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize(
    ("package", "forbidden"), [("pricing", {"reductions", "verify", "networkx"}), ("reductions", {"verify"})]
)
def test_imports_run_one_way(package, forbidden):
    found = {name.partition(".")[0] for _, name in imports(package)}
    assert "numpy" in found
    assert not found & forbidden


def test_the_folders_of_pricing_import_in_their_order():
    pairs = [(module, name) for module, name in imports("pricing") if name.startswith("pricing.")]
    assert {module.split(".")[1] for module, _ in pairs} == set(LAYERS)
    for module, name in pairs:
        assert LAYERS.index(module.split(".")[1]) <= LAYERS.index(name.split(".")[1]), (module, name)
        assert not module.startswith("pricing.native") or name.split(".")[1] in ("native", "basics")


def test_the_folders_of_verify_import_in_their_order():
    pairs = [(module, name) for module, name in imports("verify") if name.startswith("verify.")]
    for module, name in pairs:
        # A public name comes from the package itself.
        layer = "__init__" if name.split(".")[1] in [*verify.__all__, "*"] else name.split(".")[1]
        assert LAYERS_OF_VERIFY.index(module.split(".")[1]) <= LAYERS_OF_VERIFY.index(layer), (module, name)


def test_the_modules_of_verify_import_each_other_in_no_circle():
    uses = nx.DiGraph((module, name.rpartition(".")[0]) for module, name in imports("verify"))
    assert uses.has_edge("verify.theorem.verification", "verify.drawing.graphs")
    assert not list(nx.simple_cycles(uses))


def test_the_command_imports_few_names_that_are_not_public():
    packages = (pricing, reductions, verify)
    ours = tuple(f"{package.__name__}." for package in packages)
    public = {f"{package.__name__}.{name}" for package in packages for name in package.__all__}
    used = {name for _, name in imports("verify/cli") if name.startswith(ours)}
    assert {name for name in used - public if not name.startswith("verify.cli.")} == PRIVATE_IMPORTS
    assert len(PRIVATE_IMPORTS) <= 30


def test_the_methods_import_each_other_in_no_circle():
    uses = nx.DiGraph(
        (module.split(".")[2], name.split(".")[2])
        for module, name in imports("pricing")
        if module.startswith("pricing.methods.") and name.startswith("pricing.methods.")
    )
    assert uses.has_edge("branch", "local")
    assert not [circle for circle in nx.simple_cycles(uses) if len(circle) > 1]


@pytest.mark.parametrize(
    ("arguments", "unloaded"),
    [
        (["--help"], {"ortools", "scipy", "numba", "matplotlib", "distributed"}),
        (["verify", "petersen"], {"numba", "matplotlib"}),
        (["verify", "gnp:40,0.2", "rb:40", "--no-solve"], {"numba", "ortools"}),
        (["solve", "gnp:40,0.2"], {"numba"}),
    ],
)
def test_heavy_libraries_load_only_when_used(arguments, unloaded):
    script = (
        f"import sys; from verify.cli.app import run; run({arguments}); print(*sys.modules, file=sys.stderr)"
    )
    loaded = set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stderr.split()
    )
    assert "pricing" in loaded
    assert not loaded & unloaded
