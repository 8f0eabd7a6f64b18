"""Parts of a large kernel that become machine code once, with the kernel.

Numba optimises and assembles each function alone, and again inside every caller above it. For the engine that would
double the compilation. This reaches into numba, so it steps aside for a version that is built differently.
"""

from typing import Any, cast

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from gmxb._jit import Function, kernel_part

_CAN_DEFER = all(hasattr(JITCodeLibrary, name) for name in ("_optimize_final_module", "_get_module_for_linking"))


def linked_part(function: Function) -> Function:
    """A `kernel_part` that stays a function of its own, for work that outweighs a call."""
    return _deferred(function, _Compiler)


def merged_part(function: Function) -> Function:
    """A `kernel_part` that is merged into its callers."""
    return _deferred(function, _MergingCompiler)


def _deferred(function: Function, compiler: type[Compiler]) -> Function:
    dispatcher: Any = kernel_part(function)
    if _CAN_DEFER and hasattr(dispatcher, "_compiler"):
        dispatcher._compiler.pipeline_class = compiler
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
