"""In a checkout, `components` and `systems` lie beside the package. Python started there must find them too."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent


class _SiblingFinder:
    @staticmethod
    def find_spec(name: str, *_: Any) -> ModuleSpec | None:
        if name in ("hxnet.components", "hxnet.systems"):
            return PathFinder.find_spec(name, [str(_PACKAGE.parent)])
        return None


def find_subpackages() -> None:
    if not (_PACKAGE / "components").is_dir():
        sys.meta_path.insert(0, _SiblingFinder)
