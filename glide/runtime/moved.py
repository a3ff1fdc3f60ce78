"""Keeps the modules that an earlier release had importable, for programs and pickles that name them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A longer name comes before any that it starts with.
_MOVED = {
    "glide.inputs.files": "glide.files",
    "glide.inputs": "glide.table",
    "glide.compiled": "glide.runtime.compiling",
    "glide.warming": "glide.runtime.warming",
    "glide.notes": "glide.runtime.notes",
    "glide.search": "glide.plus.search",
    "glide.evidence": "glide.plus.verdict",
    "glide.extension": "glide.plus.steps",
    "glide.modelling": "glide.plus.scoring.choice",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        old = next((old for old in _MOVED if f"{name}.".startswith(f"{old}.")), None)
        return ModuleSpec(name, self, loader_state=_MOVED[old] + name[len(old) :]) if old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)  # type: ignore[union-attr]
