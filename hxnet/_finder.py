"""The import hook for modules that do not lie where their names say."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGE = Path(__file__).parent

# Earlier names that pickled results and users' scripts may hold: by the package that they were in, and are in now.
_MODULES = {
    ("components", "components.channels"): "passage",
    ("components", "components.exchangers"): "channel_exchanger",
    ("correlations", "correlations.surfaces"): "louvers plates strip_fins",
    ("correlations", "correlations.two_phase"): "boiling friction kim_mudawar martinelli mikielewicz shah void wojtan",
    ("lab", "lab.ranking"): "assessment fitting",
    ("lab", "lab.reducing"): "reduction wilson",
    ("lab", "tables"): "inputs",
    ("solvers", "steady"): "check",
}
MOVED = {"hxnet.solvers": "hxnet.steady"} | {
    f"hxnet.{old}.{name}": f"hxnet.{new}.{name}" for (old, new), names in _MODULES.items() for name in names.split()
}


class Finder:
    def find_spec(self: Any, name: str, *_: Any) -> ModuleSpec | None:
        if name in ("hxnet.components", "hxnet.systems") and not (_PACKAGE / "components").is_dir():
            return PathFinder.find_spec(name, [str(_PACKAGE.parent)])  # in a checkout they lie beside the package
        return ModuleSpec(name, self) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        """The usual empty one serves until it is replaced."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, Finder())
