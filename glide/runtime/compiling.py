"""How kernels are compiled and where their machine code is kept."""

import hashlib
import logging
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import IndexDataCacheFile
from numba.extending import intrinsic, overload_method

from glide.runtime.cache_folder import cache_root

Function = TypeVar("Function", bound=Callable[..., Any])
_SIMD_SUMS = {"reassoc", "contract", "nsz", "arcp"}
_CONFIG_LOCK = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL, so that plain threads run it in parallel."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered into SIMD lanes."""
    return _compile(function, fastmath=_SIMD_SUMS)


def inner_kernel(function: Function) -> Function:
    """A kernel for other kernels alone: it has no entry from Python, which would double its time to compile."""
    return _compile(function, no_cpython_wrapper=True, fastmath=_SIMD_SUMS)


def lean_kernel(function: Function) -> Function:
    """An inner kernel that allocates nothing. It skips reference counting, which dominates short calls."""
    return _compile(function, no_cpython_wrapper=True, fastmath=_SIMD_SUMS, _nrt=False)


def declare_method(name: str) -> None:
    """Let kernels call `value.name(…)` on any NamedTuple whose class has a kernel of that name.

    The call is bound when the caller is compiled, so only the classes that a fit uses are compiled at all.
    """

    @overload_method(numba.types.BaseNamedTuple, name, jit_options={"_nrt": False})  # type: ignore[call-arg]
    def bind(self: Any, *arguments: Any) -> Any:
        method: Any = getattr(self.instance_class, name, None)

        def call(self: Any, *arguments: Any) -> Any:
            return method(self, *arguments)

        return method and call


def _compile(function: Function, **options: Any) -> Function:
    return compile_with(function, (function.__module__,), **options)


def compile_with(function: Function, sources: tuple[str, ...], **options: Any) -> Function:
    """The machine code is kept for as long as the modules in `sources` stay the same."""
    options = {"_nrt": True, "fastmath": False, "no_cfunc_wrapper": True, "cache": True} | options
    config: Any = numba.config
    with _CONFIG_LOCK:
        users_folder = config.CACHE_DIR
        config.CACHE_DIR = folder = str(cache_root() / "-".join(map(_source_digest, sources)))
        try:
            compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
        finally:
            config.CACHE_DIR = users_folder
    if hasattr(compiled, "_cache"):  # not under NUMBA_DISABLE_JIT
        # The folder is named for the source, so numba's own key, the file's path and time, would only split the cache.
        compiled._cache._cache_file = SharedCacheFile(folder, compiled._cache._impl.filename_base, source_stamp=0)
    return cast(Function, compiled)


class SharedCacheFile(IndexDataCacheFile):
    """Safe to fill from many processes at once, on unlike processors too.

    Numba numbers a kernel's files as they come. Two writers can take the same number, and one then runs the code that
    the other compiled for another processor or other types. Here a file is named for its processor and types, so the
    worst that a race can do is to lose an entry of the index, which is then compiled again.
    """

    def save(self, key: Any, data: Any) -> None:
        name = self._data_name(int(hashlib.sha256(repr(key).encode()).hexdigest()[:15], 16))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):  # a damaged pickle can raise anything, and its kernel is then compiled again
            return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        with suppress(Exception):
            return super()._load_data(name)


@cache
def _source_digest(module_name: str) -> str:
    """Covers the glide modules that this one imports: numba alone misses a change in a callee's file or constant."""
    module = sys.modules[module_name]
    source = Path(str(module.__file__)).read_text(encoding="utf-8")
    imported = set(re.findall(r"^from (glide[\w.]*) import", source, re.MULTILINE))
    imported |= {value.__name__ for value in vars(module).values() if isinstance(value, ModuleType)}
    digest = hashlib.sha256(f"{module_name}:{source}".encode())
    for name in sorted(imported):
        if name.startswith("glide.") and not hasattr(sys.modules[name], "__path__"):
            digest.update(_source_digest(name).encode())
    return digest.hexdigest()[:16]


class _CompileNote(event.Listener):
    """Says once why the first fit is slow."""

    said = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.said and compilation.data["dispatcher"].py_func.__module__.startswith("glide."):
            self.said = True
            logging.getLogger("glide").warning(
                "Compiling GLIDE's kernels (under a minute, once for each kind of table); kept in %s", cache_root()
            )

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNote())
event.register("numba:compiler_lock", _COMPILING := event.TimingListener())


def seconds_of_compiling() -> float:
    """In this process so far, with the loading of cached kernels."""
    return _COMPILING.duration if _COMPILING.done else 0.0


@intrinsic
def _popcount(_typing_context: Any, word: Any) -> Any:
    """Numba has no `bit_count`. LLVM turns this into whatever each processor offers."""
    return numba.int64(numba.uint64), lambda _context, builder, _signature, args: builder.ctpop(args[0])


popcount = cast(Callable[[Any], int], _popcount)
