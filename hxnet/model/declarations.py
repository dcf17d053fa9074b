"""What a model declares: parameters, variables, outputs and options."""

import math
from collections.abc import Callable, Collection
from numbers import Integral
from typing import Any, Self

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError, suggestion
from hxnet.model.expression import Expression

OPERATING_UNITS = ("W", "W/m^2", "Pa", "K", units.TEMPERATURE_DIFFERENCE, "J/kg", "kg/(m^2 s)", "kg/s", "m^3/s")


class Declaration:
    """A named member of a model. Instances share it, so it holds no state of theirs."""

    name = ""
    doc = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        return self if instance is None else instance._read(self.name)


class Quantity(Declaration):
    """A number or an array that has a name in results and can be fixed."""

    default: Any = None
    hidden = False
    at_rest: float | None = None

    def __init__(
        self,
        *,
        unit: str | None = "",
        doc: str = "",
        lower: float = -math.inf,
        upper: float = math.inf,
        above: float | None = None,
        nominal: float | None = None,
        size: int | str | Callable[[Any], int] | None = None,
    ) -> None:
        if nominal is not None and not (math.isfinite(nominal) and nominal != 0):
            raise SpecificationError(f"A nominal value is a typical size, so it cannot be {nominal}.")
        if unit and not units.is_declarable(unit):
            raise SpecificationError(
                f"Declare SI units, such as 'W' or 'J/(kg K)', not {unit!r}: equations work in SI. Values can still be "
                "given and read in any unit."
            )
        if unit == "K" and above is None and lower == -math.inf:
            above = 0.0
        self.unit = unit
        self.doc = doc
        self.lower = lower if above is None else above
        self.upper = upper
        self.lower_is_excluded = above is not None
        self.nominal = nominal
        self.size = size

    def length(self, owner: Any) -> int | None:
        """The number of elements, or None for a scalar."""
        if isinstance(self.size, str):
            return getattr(owner, self.size)
        return self.size(owner) if callable(self.size) else self.size

    def read(self, value: Any, name: str) -> Any:
        """A user's value as a number in the declared unit and within the bounds."""
        if isinstance(value, bool | np.bool_) and self._is_switch():
            value = float(value)
        number = units.read(value, self.unit, name)
        for extreme in (number,) if isinstance(number, float) else (np.min(number), np.max(number)):
            if limit := self.broken_limit(extreme):
                hint = f" A plain number is in {self.unit}." if self.unit and isinstance(value, int | float) else ""
                raise SpecificationError(f"{name} is given as {units.show(extreme, self.unit)}, but {limit}.{hint}")
        return number

    def _is_switch(self) -> bool:
        """An efficiency excludes 0, and a share has a typical size."""
        is_from_0_to_1 = (self.lower, self.upper, self.lower_is_excluded, self.nominal) == (0, 1, False, None)
        return not self.unit and (is_from_0_to_1 or isinstance(self.default, bool))

    def broken_limit(self, value: float) -> str | None:
        if value > self.upper:
            return f"it cannot be above {units.show(self.upper, self.unit)}"
        if value <= self.lower and self.lower_is_excluded:
            return f"it must be above {units.show(self.lower, self.unit)}"
        if value < self.lower:
            return "it cannot be " + ("negative" if self.lower == 0 else f"below {units.show(self.lower, self.unit)}")
        return None


class Variable(Quantity):
    """An unknown of the model's equations.

    `lower` and `upper` are bounds, `above` is a lower bound that is itself excluded, and `nominal` is a typical size.
    `size` makes it an array: a number, the name of an option, or a function of the model.
    `at_rest` is its value in a start from rest, if that does not follow from the temperature and the equations.
    """

    def __init__(self, *, at_rest: float | None = None, **attributes: Any) -> None:
        super().__init__(**attributes)
        self.at_rest = at_rest


class Internal(Variable):
    """A variable that serves the numerics, and that results do not show."""

    hidden = True


class Parameter(Quantity):
    """A quantity that users usually give. With neither a value nor a `default` it is solved for.

    An `optional` one is not needed to determine the system; the model asks `self.given(name)` before relying on it.
    """

    def __init__(self, *, default: Any = None, optional: bool = False, **attributes: Any) -> None:
        super().__init__(**attributes)
        self.default = default
        self.optional = optional


class Refinement(Parameter):
    """An optional parameter whose law applies once it is given or freed. Until then, `default` holds its place."""

    def __init__(self, *, default: float, **attributes: Any) -> None:
        super().__init__(default=default, optional=True, **attributes)
        self._first = self

    @property
    def is_preset(self) -> bool:
        """Whether a subclass gave it a value, which makes a copy of the declaration."""
        return self._first is not self


class Input(Parameter):
    """A signal port: a parameter that must be given, or connected to the quantity that drives it."""


class Drifting(Parameter):
    """A slow state, such as the thickness of frost. A steady state keeps its given value, and a run begins with it."""


class Discrete(Quantity):
    """A variable that only events change. It begins at its given value, which a steady state keeps."""

    def __init__(self, *, default: Any = 0, **attributes: Any) -> None:
        super().__init__(**attributes)
        self.default = default


class InternalDiscrete(Discrete):
    """A discrete variable that results do not show. `when_steady` names the quantity that a steady state has for it."""

    hidden = True

    def __init__(self, *, when_steady: str | None = None, **attributes: Any) -> None:
        super().__init__(**attributes)
        self.when_steady = when_steady


def is_hardware(quantity: Quantity) -> bool:
    """Whether it says what a part is or how it is set, as a length or a speed does, and not how it runs."""
    return isinstance(quantity, Parameter) and quantity.unit not in OPERATING_UNITS


class Output(Quantity):
    """A quantity given by a formula: a decorated method, or an expression in other quantities."""

    def __init__(self, formula: Expression | Callable[[Any], Any] | None = None, **attributes: Any) -> None:
        if isinstance(formula, Expression):
            attributes.setdefault("unit", formula.unit)
        super().__init__(**attributes)
        self.formula: Any = formula
        if callable(formula):
            self(formula)

    def __call__(self, method: Callable[[Any], Any]) -> Self:
        self.formula = method
        self.doc = self.doc or (method.__doc__ or "").strip()
        return self

    def reported(self, owner: Any, value: Any) -> Any:
        """What results show; the equations may use a continuation where the quantity has no meaning."""
        return value


class Overridable(Output):
    """An output whose formula a given value replaces, where giving any other output adds an equation."""


class BoundaryValue(Output):
    """An output that is given like a parameter, and so always holds in time."""


class Shadowable(Output):
    """A built-in output whose name users may take for a member of their own, and which then ceases to exist."""

    def __init__(self, *, hidden: bool = False, **attributes: Any) -> None:
        super().__init__(**attributes)
        self.hidden = hidden


class ShadowableValue(Shadowable, BoundaryValue):
    """A shadowable output that is given like a parameter."""


class Alternative(ShadowableValue):
    """Another way to give the parameter that it `replaces`. Giving or freeing it takes that one's default away."""

    def __init__(self, *, replaces: str, **attributes: Any) -> None:
        super().__init__(**attributes)
        self.replaces = replaces


class Undefined(SpecificationError):
    """Raised by the formula of an output that this system does not have."""


class Option(Declaration):
    """A setting that shapes the equations, such as a number of cells. It is never solved for.

    With a whole number as its default it takes whole numbers from 1 to `upper`. `choices` lists what is allowed;
    `parse` turns a user's value into the one that is kept.
    """

    def __init__(
        self,
        default: Any = None,
        *,
        doc: str = "",
        choices: Collection[Any] = (),
        upper: int = 10_000,
        parse: Callable[[Any], Any] | None = None,
    ) -> None:
        self.default = default
        self.doc = doc
        self.choices = choices
        self.upper = upper
        self.parse = parse

    def read(self, value: Any, name: str) -> Any:
        if self.choices and value not in self.choices:
            close = suggestion(str(value), map(str, self.choices))
            raise SpecificationError(f"{name} is {value!r}, but must be one of {list(self.choices)}.{close}")
        if type(self.default) is int:
            if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= self.upper:
                raise SpecificationError(f"{name} is {value!r}, but must be a whole number from 1 to {self.upper}.")
            return int(value)
        return self.parse(value) if self.parse and value is not None else value


class Function(Option):
    """A user's function that events call. It may keep a state of its own."""
