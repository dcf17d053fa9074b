"""Finding the system that a command is about: a shipped one, or one in a user's file."""

import inspect
import re
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from hxnet.errors import SpecificationError, suggestion
from hxnet.model import Model, System

_MODULE_NAME = "hxnet_target"
_WORD_BREAK = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


def exported(package_name: str) -> dict[str, Any]:
    package = import_module(package_name)
    return {name: getattr(package, name) for name in package.__all__}


def shipped_systems() -> dict[str, type[System]]:
    """By short name: CO2HeatPump is co2-heat-pump."""
    members = exported("hxnet.systems")
    return {_WORD_BREAK.sub("-", name).lower(): each for name, each in members.items() if _is_system_class(each)}


def find(target: str) -> Any:
    """A system, or the class or function that makes one."""
    shipped = shipped_systems()
    for name, system in shipped.items():
        if re.sub("[-_]", "", target).lower() == name.replace("-", ""):
            return system
    file, _, member = target.rpartition(":")
    if not (file and member.isidentifier()):
        file, member = target, ""
    path = Path(file).expanduser()
    if path.is_file():
        module = _run(path)
        return _named(module, member, file) if member else _only_system(module, file)
    if path.is_dir():
        raise SpecificationError(f"{file or '.'} is a folder. Name a Python file or a shipped system.")
    if path.suffix or len(path.parts) > 1:
        raise SpecificationError(f"There is no file {file}.")
    raise SpecificationError(
        f"{target!r} is neither a file nor a shipped system.{suggestion(target, shipped)} "
        f"Shipped systems: {', '.join(shipped)}."
    )


def _run(path: Path) -> ModuleType:
    """Run a file as Python would, but not as `__main__`."""
    source = path.read_bytes()
    if b"\0" in source:
        raise SpecificationError(f"{path} is not a Python file.")
    module = sys.modules[_MODULE_NAME] = ModuleType(_MODULE_NAME)
    module.__file__ = str(path.resolve())
    sys.path.insert(0, str(path.resolve().parent))
    arguments, sys.argv = sys.argv, [str(path)]
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    finally:
        sys.argv = arguments
    return module


def _named(module: ModuleType, name: str, file: str) -> Any:
    if name not in vars(module):
        raise SpecificationError(f"{file} has no {name!r}.{suggestion(name, vars(module))}")
    found = vars(module)[name]
    if not (isinstance(found, Model) or callable(found)):
        raise SpecificationError(f"{name} in {file} is a {type(found).__name__}, not a System.")
    return found


def _only_system(module: ModuleType, file: str) -> Any:
    members = vars(module)
    own = {name: each for name, each in members.items() if getattr(each, "__module__", None) == _MODULE_NAME}
    if isinstance(members.get("system"), System) or inspect.isfunction(own.get("system")):
        return members["system"]
    made = {name: each for name, each in members.items() if isinstance(each, System)}
    parts = {id(part) for system in made.values() for path, part in system._walk() if path}
    candidates: dict[str, Any] = {name: system for name, system in made.items() if id(system) not in parts}
    if not candidates and inspect.isfunction(own.get("build")):
        return own["build"]
    candidates = candidates or _outermost({name: each for name, each in own.items() if _is_system_class(each)})
    if not candidates:
        raise SpecificationError(
            f"{file} defines no system. Outside `if __name__ == '__main__':`, assign a System to a name, "
            "subclass System, or write a function build() that returns one."
        )
    if len(set(map(id, candidates.values()))) > 1:
        raise SpecificationError(
            f"{file} has several systems: {', '.join(candidates)}. Pick one, as in {file}:{next(iter(candidates))}."
        )
    return next(iter(candidates.values()))


def _outermost(classes: dict[str, type[System]]) -> dict[str, type[System]]:
    """The classes that no other uses for a part."""
    if len(classes) < 2:
        return classes
    used = set()
    for each in classes.values():
        with suppress(Exception):  # it may need arguments; if it is the one chosen, its error shows then
            used |= {type(part) for path, part in each()._walk() if path}
    return {name: each for name, each in classes.items() if each not in used}


def _is_system_class(member: Any) -> bool:
    return isinstance(member, type) and issubclass(member, System)
