"""Making a system with other options, which takes new equations and not just new numbers."""

import copy
import inspect
from collections.abc import Mapping
from typing import Any

from hxnet.errors import SpecificationError
from hxnet.model import Model, Option
from hxnet.model.declarations import Function


def arguments_of(source: Any) -> dict[str, bool]:
    """What a class or a function that makes systems can be given, and whether it must be."""
    if isinstance(source, Model):
        return {}
    if not callable(source):
        raise SpecificationError(f"Expected a System, or a class or a function that makes one, but got {source!r}.")
    signature = inspect.signature(source.__init__ if inspect.isclass(source) else source)
    options = {name: False for name, each in getattr(source, "_declared", {}).items() if isinstance(each, Option)}
    accepted = options | {
        name: each.default is each.empty
        for name, each in signature.parameters.items()
        if name != "self" and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }
    if inspect.isclass(source) and not accepted.get("name"):
        accepted.pop("name", None)  # only a title, and a column of that name is a label
    return accepted


def is_option(system: Model, name: str) -> bool:
    path, _, member = name.rpartition(".")
    return any(at == path and member in part._options for at, part in system._walk())


def variant(source: Any, options: Mapping[str, Any]) -> Model:
    """The system with these options. One that is passed in is never changed."""
    accepted = arguments_of(source)
    system = source
    if not isinstance(source, Model):
        title = getattr(source, "__name__", "The function")
        if missing := [name for name, needed in accepted.items() if needed and name not in options]:
            raise SpecificationError(f"{title} needs {', '.join(missing)}. Sweep it, or give it a fixed value.")
        # A part can belong to one system only, and the same object may be given for many cases.
        given = {name: copy.deepcopy(each) if isinstance(each, Model) else each for name, each in options.items()}
        system = source(**{name: value for name, value in given.items() if name in accepted})
        if not isinstance(system, Model):
            raise SpecificationError(f"{title} must return a System, but returned {system!r}.")
    if later := [name for name in options if name not in accepted]:
        system = copy.deepcopy(system)
        parts = dict(system._walk())
        for name in later:
            path, _, member = name.rpartition(".")
            if not is_option(system, name):
                raise SpecificationError(f"This system has no option {name}.")
            if member in parts[path]._shaping:
                maker = f"a function that takes {member} and returns the system" if path else "its class"
                raise SpecificationError(
                    f"{name} has shaped this system's parts and cannot change. In place of the system, sweep {maker}."
                )
            setattr(parts[path], member, options[name])
    return system


def unused(system: Model) -> Model:
    """A copy if it has functions that keep a state, so that one run does not pass that on to the next."""
    if not any(isinstance(each, Function) for _, part in system._walk() for each in part._declared.values()):
        return system
    import cloudpickle

    try:
        return cloudpickle.loads(cloudpickle.dumps(system))
    except Exception as error:  # each object refuses in its own way
        raise SpecificationError(f"Each case needs its own copy of the controller's function, but: {error}") from error
