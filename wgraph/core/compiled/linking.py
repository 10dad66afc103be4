"""Steps that are compiled only as far as their kernels need.

Numba optimizes every function together with all that it calls, and makes machine code of it. A
step that lies five calls deep would go through that six times, though only the kernel's copy ever
runs. Here a step is handed to its callers unoptimized, as a C compiler treats a static function.

This overrides private methods of Numba's. If they are gone, steps compile as usual, and slower.
"""

from __future__ import annotations

from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, compiler


class StepCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        if hasattr(codegen, "JITCodeLibrary"):
            own = type("StepLibrary", (_Unoptimized, codegen.JITCodeLibrary), {})
            library = own(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            if hasattr(library, "_shared_module") and hasattr(library, "_final_module"):
                self.state.library = library
        return super().define_pipelines()


class _Unoptimized:
    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        """Callers get a copy to link, and the original's functions get no machine code."""
        self._shared_module = self._final_module.clone()
        for shared, own in zip(
            self._shared_module.functions, self._final_module.functions, strict=True
        ):
            if not own.is_declaration:
                if shared.linkage == Linkage.external:
                    shared.linkage = Linkage.linkonce_odr
                own.linkage = Linkage.available_externally
