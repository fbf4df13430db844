"""Loading a user's function. Code that cannot be loaded has not been tested, so it refutes nothing."""

import contextlib
import importlib
import importlib.util
import os
import runpy
import sys
from collections.abc import Callable, Iterator
from importlib.machinery import PathFinder
from typing import Any

from pricing.basics.errors import InputError, quoted
from pricing.problem.instance import Instance

Function = Callable[..., Any]
PricingFunction = Callable[[Instance], Any]


class Sources:
    """The files that this process loads from now on: a script, and the modules that it imports."""

    def __init__(self, script: str) -> None:
        self._earlier = set(sys.modules)
        self._stamps = {script: _stamp(script)}

    def note_imports(self) -> None:
        for name in sys.modules.keys() - self._earlier:
            self._earlier.add(name)
            if isinstance(path := getattr(sys.modules[name], "__file__", None), str):
                self._stamps.setdefault(path, _stamp(path))

    def are_edited(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())


def _stamp(path: str) -> tuple[int, ...]:
    with contextlib.suppress(OSError):
        status = os.stat(path)
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size
    return ()


def check_named_for_others(reference: str) -> None:
    place, _, name = reference.rpartition(":")
    if place == "__main__":
        raise InputError(
            f"the cases run in other processes, which cannot see this program's __main__: "
            f"put {name} in a file, and name it as FILE.py:{name}"
        )


def imported(reference: str, folder: str) -> Function:
    """Return the function that ``module:function`` or ``file.py:function`` names."""
    place, _, name = reference.rpartition(":")
    place += ".py" * is_shadowed(place, folder)
    home = os.path.dirname(os.path.join(folder, place)) if place.endswith(".py") else folder
    if home not in sys.path:
        sys.path.append(home)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            module = _module_name(place) if place.endswith(".py") else place
            names = vars(importlib.import_module(module)) if module else runpy.run_path(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {place}: {_explained(error)}") from None
    if not callable(function := names.get(name)):
        raise InputError(f"{place} has no function {quoted(name)}")
    found: Function = function
    return found


def is_shadowed(module: str, folder: str) -> bool:
    """Say if a module in a folder has the name of one of our packages. A file can still be run as such."""
    package = module.partition(".")[0]
    if package not in ("pricing", "reductions", "verify"):
        return False
    spec = PathFinder.find_spec(package, [folder])
    if not spec or not spec.origin or os.path.samefile(spec.origin, str(sys.modules[package].__file__)):
        return False
    if spec.submodule_search_locations:
        raise InputError(f"the folder {package} has the name of hardprice's own package: rename it")
    return True


def _module_name(path: str) -> str | None:
    """Return the name that imports this very file, if one does. Only then can its functions be pickled."""
    name = os.path.basename(path).removesuffix(".py")
    with contextlib.suppress(OSError, ValueError):
        spec = importlib.util.find_spec(name) if name.isidentifier() else None
        if spec and spec.origin and os.path.samefile(spec.origin, path):
            return name
    return None


def check_loaded(error: BaseException, what: str) -> None:
    """Raise an InputError if this error, or one that it was raised from, is a failure to load code."""
    for cause in _causes(error):
        if isinstance(cause, ImportError) or (isinstance(cause, OSError) and _is_the_linkers(cause)):
            raise InputError(f"{what} failed to load: {_explained(cause)}") from None


@contextlib.contextmanager
def loading_solvers() -> Iterator[None]:
    """What a user's function has imported into this process may keep the built-in solvers out."""
    try:
        yield
    except ImportError as error:
        check_loaded(error, "a built-in solver")


def _causes(error: BaseException) -> list[BaseException]:
    chain = [error]
    while (cause := chain[-1].__cause__) and cause not in chain:
        chain.append(cause)
    return chain


def _is_the_linkers(error: BaseException) -> bool:
    words = ("undefined symbol", "symbol not found", "cannot open shared object")
    return any(word in str(error).lower() for word in words)


def _explained(error: BaseException) -> str:
    text = f"{type(error).__name__}: {error}"
    if any(_is_the_linkers(cause) and "Highs" in str(cause) for cause in _causes(error)):
        clash = "highspy and OR-Tools clash, as each brings its own HiGHS and one process can load only one"
        return f"{clash} ({text[:300]})"
    return text
