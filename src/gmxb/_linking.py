"""Parts of a large kernel that become machine code once, with the kernel.

Numba optimises and assembles each function alone, and again inside every caller above it. For the engine that would
double the compilation. This reaches into numba, so under any but the tried version parts compile the usual way.
"""

from typing import Any, cast

import numba
from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from gmxb._jit import Function

# Having the hooks is not enough: numba 0.61 has them, and then fails to compile.
_CAN_DEFER = numba.__version__.startswith("0.68.")


def linked_part(function: Function) -> Function:
    """A `lean_kernel` that only kernels call. It stays a function of its own, for work that outweighs a call."""
    return _part(function, _Compiler)


def merged_part(function: Function) -> Function:
    """As `linked_part`, but merged into its callers."""
    return _part(function, _MergingCompiler)


def _part(function: Function, compiler: type[Compiler]) -> Function:
    options: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    dispatcher: Any = numba.njit(error_model="numpy", **options)(function)
    if hasattr(dispatcher, "compile"):  # it has none if NUMBA_DISABLE_JIT is set
        if _CAN_DEFER:
            dispatcher._compiler.pipeline_class = compiler
        usual = dispatcher.compile
        # Numba would compile the part again for each constant passed to it, such as a count that starts at 0.
        dispatcher.compile = lambda kinds: usual(tuple(map(numba.types.unliteral, kinds)))
    return cast(Function, dispatcher)


class _Library(JITCodeLibrary):
    inlining: str

    def _optimize_final_module(self) -> None:
        """Set the code aside for the callers, and leave nothing to assemble."""
        self._for_callers = self._final_module.clone()
        for own, copy in zip(self._final_module.functions, self._for_callers.functions, strict=True):
            if not own.is_declaration:
                if own.linkage == Linkage.external:
                    copy.linkage = Linkage.linkonce_odr
                    copy.add_function_attribute(self.inlining)
                own.linkage = Linkage.available_externally

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_callers


class _Compiler(Compiler):
    inlining = "noinline"

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        library = _Library(target.codegen(), "part")
        library.inlining = self.inlining
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class _MergingCompiler(_Compiler):
    inlining = "alwaysinline"
