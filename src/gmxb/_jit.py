"""The decorator for compiled kernels."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import is_jitted
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])


def lean_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing. It counts no references, so slices and calls inside a hot loop are free."""
    return kernel(function, _nrt=False)


def summing_kernel(function: Function) -> Function:
    """A `kernel` whose sums may be taken in any order, so they vectorise. Its last bits depend on the processor."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: Function) -> Function:
    """A part that is pasted into its one caller, and so is not optimised twice."""
    return cast(Function, numba.njit(inline="always")(function))


def kernel(function: Function, **options: Any) -> Function:
    """Compile `function` with numba and cache it on disk, if there is anywhere to write.

    Numba misses an edit to a callee in another file, so the cache's folder is keyed on the files of every kernel that
    this module imports by name. Constants that a kernel reads must live in its own file.
    """
    callees = _kernel_modules(function.__module__, set()) - {function.__module__}
    configuration: Any = numba.config
    usual = configuration.CACHE_DIR
    if callees:
        sources = b"".join(Path(str(sys.modules[name].__file__)).read_bytes() for name in sorted(callees))
        folder = Path(usual or Path(function.__code__.co_filename).parent / "__pycache__")
        configuration.CACHE_DIR = str(folder / hashlib.sha256(sources).hexdigest()[:12])
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, _compiled_once(numba.njit(cache=True, **options)(function)))
    except RuntimeError:  # numba found no folder that it may write to
        return cast(Function, numba.njit(**options)(function))
    finally:
        configuration.CACHE_DIR = usual


def plain(values: NDArray[Any]) -> NDArray[Any]:
    """`values`, contiguous and writable. Numba would compile a kernel again for an array that is not."""
    return values if values.flags.c_contiguous and values.flags.writeable else np.array(values, order="C")


def _compiled_once(dispatcher: Any) -> Any:
    """A process that needs a kernel which another is compiling waits for it, and then finds it in the cache."""
    if not hasattr(dispatcher, "compile"):  # NUMBA_DISABLE_JIT is set
        return dispatcher
    usual = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        # Numba's own lock comes first, or two threads could each hold what the other waits for.
        with global_compiler_lock, ExitStack() as held:
            with suppress(ImportError, OSError):  # with no locks, each compiles for itself
                import fcntl

                path = Path(dispatcher.stats.cache_path, f"{dispatcher.__module__}.{dispatcher.__name__}.lock")
                fcntl.flock(held.enter_context(path.open("a")), fcntl.LOCK_EX)
            return usual(signature)

    dispatcher.compile = compile_in_turn
    return dispatcher


def _kernel_modules(name: str, seen: set[str]) -> set[str]:
    seen.add(name)
    for value in list(vars(sys.modules[name]).values()):
        if is_jitted(value) and value.__module__ not in seen:
            _kernel_modules(value.__module__, seen)
    return seen
