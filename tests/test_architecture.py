import ast
import subprocess
import sys

import pytest

from tests.public_data import ROOT


def imported_packages(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield node.module.partition(".")[0]


@pytest.mark.parametrize(
    ("package", "forbidden"), [("pricing", {"reductions", "verify", "networkx"}), ("reductions", {"verify"})]
)
def test_imports_run_one_way(package, forbidden):
    found = set(imported_packages(package))
    assert "numpy" in found
    assert not found & forbidden


@pytest.mark.parametrize(
    ("arguments", "unloaded"),
    [
        (["--help"], {"ortools", "scipy", "numba", "matplotlib", "distributed"}),
        (["verify", "petersen"], {"numba", "matplotlib"}),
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
