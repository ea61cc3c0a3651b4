"""Compiling kernels with numba, and a cache that cannot outlive their source.

A compiled kernel holds the functions that it calls and the constants that it reads, but numba's
own cache watches only the kernel's file. Here a file's name holds a fingerprint of all of them.
"""

import contextlib
import hashlib
import inspect
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_VERSIONS = {library.__name__: library.__version__ for library in (llvmlite, numba, np)}


def kernel(
    function: Callable[..., Any] | None = None, *, inline: bool = False, sums: bool = False
) -> Any:
    """Compile a function on its first call, or load it from the cache.

    Parameters
    ----------
    function : callable
        Left out where the decorator is given options.
    inline : bool
        Put its body into the kernels that call it, so that their loops vectorise.
    sums : bool
        Let it reorder terms. Only loops that add up may do so.
    """
    if function is None:
        return partial(kernel, inline=inline, sums=sums)
    # These fast-math flags keep NaN and infinity.
    fastmath = {"contract", "nsz", "reassoc" if sums else "arcp"}
    compiled: Any = numba.njit(
        function, nogil=True, error_model="numpy", fastmath=fastmath, forceinline=inline
    )
    _source_digest(function.__code__.co_filename)  # Now, before a pull can change the file.
    with contextlib.suppress(RuntimeError):  # With no folder to write to, each process compiles.
        compiled._cache = _Cache(compiled, function)
    return compiled


class _Cache(FunctionCache):
    """numba chooses the folder: NUMBA_CACHE_DIR, else `__pycache__`, else the user's cache."""

    def __init__(self, compiled: Any, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._cache_file = _Files(
            Path(self.cache_path), f"{name}.{sys.implementation.cache_tag}", compiled
        )

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(OSError):  # A full disk must not stop the computation.
            super().save_overload(signature, result)


class _Files:
    """One file for each signature of a kernel.

    They replace numba's index of numbered files, in which processes that compile at the same
    moment can give two signatures one number.
    """

    def __init__(self, folder: Path, name: str, compiled: Any) -> None:
        self._folder, self._name, self._compiled = folder, name, compiled

    @cached_property
    def _prefix(self) -> str:
        # Not before the first call, since a kernel may call what is defined below it.
        facts = [repr(_VERSIONS), *_describe(self._compiled, set())]
        return f"{self._name}.{_digest(repr(facts).encode())}"

    def _path(self, key: Any) -> Path:
        signature, processor, *_ = key
        return self._folder / f"{self._prefix}.{_digest(repr((signature, processor)).encode())}.nbc"

    def load(self, key: Any) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):  # Absent, or cut short by a power cut.
            return None

    def save(self, key: Any, compiled_code: Any) -> None:
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(dumps(compiled_code))
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            if not path.name.startswith(self._prefix):
                path.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            path.unlink(missing_ok=True)


def _describe(value: Any, seen: set[object], names: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield what the compiler takes from a value, in the same words in every process.

    `names` are those that the code at hand uses, and so all that it can take from a module.
    """
    if hasattr(value, "py_func") and not isinstance(value, ModuleType):
        yield from _describe(value.targetoptions, seen)
    value = inspect.unwrap(value) if callable(value) else value  # A kernel or an intrinsic.
    if isinstance(value, ModuleType):
        yield value.__name__
        if not _is_library(value.__name__) and (value, names) not in seen:
            seen.add((value, names))
            yield from _describe_members(vars(value), seen, names)
    elif isinstance(value, FunctionType | type):
        yield f"{value.__module__}.{value.__qualname__}"
        if not _is_library(value.__module__) and value not in seen:
            seen.add(value)
            yield from _describe_definition(value, seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names))
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, _digest(value.tobytes())))
    elif isinstance(value, tuple | list | dict):
        yield repr((type(value), len(value), getattr(value, "_fields", None)))
        for member in value.items() if isinstance(value, dict) else value:
            yield from _describe(member, seen, names)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    else:
        yield str(value) if type(value).__module__.startswith("llvmlite") else repr(value)


def _describe_definition(definition: Any, seen: set[object]) -> Iterator[str]:
    """Describe the code as it was loaded, and its file for what is registered there with numba."""
    if isinstance(definition, type):
        yield _source_digest(inspect.getfile(definition))
        return
    code = definition.__code__
    names = tuple(_names_in(code))
    enclosed = [cell.cell_contents for cell in definition.__closure__ or ()]
    yield _source_digest(code.co_filename)
    yield from _describe((code, definition.__defaults__, enclosed), seen, names)
    yield from _describe_members(definition.__globals__, seen, names)


def _describe_members(
    namespace: dict[str, Any], seen: set[object], names: tuple[str, ...]
) -> Iterator[str]:
    return _describe({name: namespace[name] for name in names if name in namespace}, seen, names)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_library(module: str) -> bool:
    """Their versions stand for them."""
    package = module.partition(".")[0]
    return package in _VERSIONS or package in sys.stdlib_module_names


@cache
def _source_digest(path: str) -> str:
    try:
        return _digest(Path(path).read_bytes())
    except OSError:
        return ""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]  # Short, for Windows' limit on paths.
