"""The arguments that commands share: a system, and the values to change in it."""

import argparse
import ast
import inspect
from typing import Any, NamedTuple

from hxnet.assembly.assembled import assembled
from hxnet.cli.arguments import add_pairs
from hxnet.cli.targets import find
from hxnet.errors import SpecificationError
from hxnet.model import Model, Option
from hxnet.model.declarations import Quantity
from hxnet.model.element import join


class Case(NamedTuple):
    system: Model
    fix: dict[str, Any]
    free: list[str]


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help="a name from `hxnet list`, FILE.py or FILE.py:NAME")
    meaning = 'give a quantity or an option, as in "pump.outlet.p=12 bar" or fluid=R134a'
    add_pairs(parser, "--set", metavar="NAME=VALUE", meaning=meaning)
    parser.add_argument(
        "--free", action="append", default=[], metavar="NAME", help="have a given quantity solved for; repeatable"
    )


def load_case(arguments: argparse.Namespace) -> Case:
    settings = dict(arguments.set)
    system = find(arguments.target)
    if not isinstance(system, Model):
        system = _make(system, settings)
    parts, fix = dict(system._walk()), {}
    for name, text in settings.items():
        path, _, member = name.rpartition(".")
        if path in parts and isinstance(option := parts[path]._declared.get(member), Option):
            setattr(parts[path], member, option_value(text, option.default))
        else:
            fix[name] = text[1:-1].split(",") if text.startswith("[") and text.endswith("]") else text
    return Case(system, fix, arguments.free)


def quantities_of(system: Model) -> dict[str, Quantity]:
    elements = assembled(system).network.elements.items()
    return {
        join(at, name): each for at, part in elements for name, each in part._quantities().items() if not each.hidden
    }


def _make(maker: Any, settings: dict[str, str]) -> Model:
    """Call a class or a function, taking from the settings those that it accepts."""
    signature = inspect.signature(maker.__init__ if inspect.isclass(maker) else maker)
    defaults = {
        name: each.default
        for name, each in signature.parameters.items()
        if name != "self" and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }
    if missing := [name for name in defaults if defaults[name] is inspect.Parameter.empty and name not in settings]:
        raise SpecificationError(f"{maker.__name__} needs {', '.join(missing)}. Give it with --set {missing[0]}=...")
    defaults |= {
        name: each.default for name, each in getattr(maker, "_declared", {}).items() if isinstance(each, Option)
    }
    system = maker(**{name: option_value(settings.pop(name), defaults[name]) for name in defaults if name in settings})
    if not isinstance(system, Model):
        raise SpecificationError(f"{maker.__name__}() must return a System, but returned {system!r}.")
    return system


def option_value(text: str, default: Any) -> Any:
    if isinstance(default, str):
        return text
    try:
        return ast.literal_eval(text.capitalize() if text.lower() in ("true", "false") else text)
    except (ValueError, SyntaxError):
        return text
