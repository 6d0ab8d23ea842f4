"""Registers the solver with Pyomo and with PuLP as soon as each is imported. Neither has an entry point for that.

`chubanov.pth` imports this module whenever an interpreter starts, so it stands outside the package and imports nothing.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

# Each registers itself.
_ADAPTERS = {
    "pyomo.opt": "chubanov._frontends.pyomo.solver",
    "pyomo.contrib.solver.common.factory": "chubanov._frontends.pyomo.contrib",
    "pulp": "chubanov._frontends.pulp.solver",
}


def install() -> None:
    """Register with the libraries that are loaded, and wait for the others. A second call changes nothing."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
        for library in _ADAPTERS:
            if sys.modules.get(library) is not None:
                _register(library)


def _register(library: str) -> None:
    try:
        __import__(_ADAPTERS[library])
    except Exception as error:  # a fault of ours must not take the library away from programs that never use us
        import warnings

        warnings.warn(f"chubanov could not register itself with {library}: {error!r}", RuntimeWarning, stacklevel=2)


class _Finder:
    """Stays in place for good, since a module can be looked up without being imported."""

    def find_spec(
        self, name: str, path: "Sequence[str] | None" = None, target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name not in _ADAPTERS:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec: Any = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None:
                if spec.loader is not None:
                    spec.loader = _Loader(spec.loader)
                return spec  # type: ignore[no-any-return]
        return None


class _Loader:
    """Stands in for a library's own loader until the library runs."""

    def __init__(self, loader: "Any") -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._loader, name)

    def exec_module(self, module: "Any") -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _register(module.__spec__.name)
