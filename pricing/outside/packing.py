"""Sending a function that no file holds, such as one from a notebook's cell, to another process."""

import hashlib
import io
import pickle
import sys
from dataclasses import dataclass, field
from types import CodeType, FunctionType

import cloudpickle  # type: ignore[import-untyped]

from pricing.outside.loading import Function, Loaded, LoadError

# What Python itself keeps in a class, and what only tells where the class was written.
_BOOKKEEPING = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")


@dataclass(frozen=True)
class PackedFunction:
    """A function, with the functions and values that it uses. ``digest`` changes when one of them does."""

    name: str
    digest: str
    pickled: bytes = field(repr=False)

    def load(self) -> Loaded:
        try:
            return Loaded(pickle.loads(self.pickled), self.digest)
        except Exception as error:
            raise LoadError(f"cannot load {self} in another process: {_described(error)}") from None

    def __str__(self) -> str:
        return self.name


def portable(function: Function) -> str | PackedFunction:
    """Return ``module:function`` if another process can import the function, and else the function packed.

    LoadError is raised if it uses something that cannot leave this process, such as an open socket.

    >>> import statistics
    >>> portable(statistics.median)
    'statistics:median'
    >>> portable(lambda instance: 3).load().function(None)
    3
    """
    name = getattr(function, "__name__", type(function).__name__)
    if isinstance(function, FunctionType) and _is_importable(function):
        return f"{function.__module__}:{name}"
    content = io.BytesIO()
    try:
        pickled = cloudpickle.dumps(function)
        _ContentPickler(content).dump(function)
    except Exception as error:
        raise LoadError(
            f"cannot send {name} to another process ({_described(error)}): "
            "make that object inside the function, or put the function in a file"
        ) from None
    return PackedFunction(name, hashlib.sha256(content.getvalue()).hexdigest()[:12], pickled)


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error)[:200]}"


def _is_importable(definition: FunctionType | type) -> bool:
    module = sys.modules.get(definition.__module__)
    return definition.__module__ != "__main__" and getattr(module, definition.__name__, None) is definition


class _ContentPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Its output is only hashed. It leaves out what differs when the same cell runs in a new interpreter."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=5)
        self._classes_seen: set[type] = set()

    def persistent_id(self, value: object) -> object:
        if type(value) is str:
            # Pickle would note which equal strings are one object, and that is an accident.
            return value.encode("utf-8", "surrogatepass")
        if isinstance(value, set | frozenset):
            return ["set", *sorted(value, key=repr)]
        if isinstance(value, CodeType):
            # The name of a cell's file and the numbers of its lines are left out.
            signature = [value.co_argcount, value.co_kwonlyargcount, value.co_varnames, value.co_freevars]
            return [value.co_code, value.co_exceptiontable, value.co_consts, value.co_names, *signature]
        if isinstance(value, type) and (value.__module__ == "__main__" or "<locals>" in value.__qualname__):
            # Cloudpickle would give such a class a random identifier.
            if value in self._classes_seen:
                return [value.__qualname__]
            self._classes_seen.add(value)
            members = {name: member for name, member in vars(value).items() if name not in _BOOKKEEPING}
            return [value.__qualname__, value.__bases__, members]
        return None
