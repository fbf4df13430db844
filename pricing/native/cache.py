"""Keeping compiled entry points on disk. Whatever is stale, damaged or unwritable is compiled again.

Numba's own index renews a function when its file changes, but not when a callee or a constant in another
file does. Here a file is named after all the sources that its function can reach.
"""

import ast
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching
from numba.core.serialize import dumps

from pricing.basics.clock import COMPILING_LOG
from pricing.basics.machine import try_writing

_FunctionCache: Any = caching.FunctionCache
_Storage: Any = _FunctionCache._impl_class
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def sources_of(module: str) -> list[Path]:
    """Return a module's file, and every file of its package that it imports, directly or not."""
    package = module.partition(".")[0]
    root = Path(str(sys.modules[package].__file__)).parent.parent
    found: set[Path] = set()
    pending = [module]
    while pending:
        name = pending.pop()
        path = root.joinpath(*name.split(".")).with_suffix(".py")
        if name.startswith(f"{package}.") and path not in found and path.is_file():
            found.add(path)
            pending += _imports(path)
    return sorted(found)


@cache
def _imports(path: Path) -> list[str]:
    def names(statements: list[ast.stmt]) -> Iterator[str]:
        for node in statements:
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield str(node.module)
                yield from (f"{node.module}.{alias.name}" for alias in node.names)

    # A kernel sees only its module's globals, so imports inside functions do not matter.
    return list(names(ast.parse(path.read_bytes()).body))


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


class _Files:
    """A file for each signature, with a checksum first: damaged machine code must never be loaded."""

    def __init__(self, folder: Path, name: str, stamp: str) -> None:
        self._folder, self._name, self._stamp = folder, name, stamp

    def load(self, key: object) -> Any:
        content = self._path(key).read_bytes()
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            raise ValueError("its checksum is wrong")
        return pickle.loads(payload)

    def save(self, key: object, code: Any) -> None:
        payload, draft = dumps(code), self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)
        for path in self._folder.glob(f"{self._name}-*.kernel"):
            if self._stamp not in path.name:
                path.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._name}-{self._stamp}-{_digest(key)}.kernel"


def _ensure_cache_path(locator: Any) -> None:
    os.makedirs(locator.get_cache_path(), exist_ok=True)
    try_writing(locator.get_cache_path())


class _ProbingStorage(_Storage):  # type: ignore[misc]
    """It tries Numba's folders. Numba's own trial hangs on Windows where one is not writable."""

    _locator_classes = tuple(
        type(locator.__name__, (locator,), {"ensure_cache_path": _ensure_cache_path})
        for locator in _Storage._locator_classes
    )


@cache
def _log_lack_of_a_folder() -> None:
    COMPILING_LOG.warning("cannot store compiled code, as no folder for it is writable: set NUMBA_CACHE_DIR")


class KernelCache(_FunctionCache):  # type: ignore[misc]
    """Numba chooses the folder, and raises RuntimeError if it finds none that is writable."""

    _impl_class = _ProbingStorage

    def __init__(self, function: Callable[..., Any], mode: str) -> None:
        try:
            super().__init__(function)
        except RuntimeError:
            _log_lack_of_a_folder()
            raise
        self._kernel = function.__name__
        sources = [path.read_bytes() for path in sources_of(function.__module__)]
        stamp = _digest(sources, numba.__version__, llvmlite.__version__)
        name = f"{function.__name__}.{mode}.{sys.implementation.cache_tag}"
        self._cache_file: Any = _Files(Path(self.cache_path), name, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except FileNotFoundError:
            return None
        except Exception as error:
            self._log_failure("load", error)
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            self._log_failure("store", error)

    def _log_failure(self, action: str, error: Exception) -> None:
        """Otherwise a cache that never works would only show as a slow start."""
        cause = f"{type(error).__name__}: {error}"
        COMPILING_LOG.warning(
            "cannot %s the compiled %s in %s (%s)", action, self._kernel, self.cache_path, cause
        )
