"""A trajectory as columns of numbers in the units asked for."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.results.lookup import Lookup, find_entry
from hxnet.results.unit_choice import UnitChoice, Units

Names = Iterable[str] | str | None


class Series(NamedTuple):
    name: str
    unit: str
    values: np.ndarray

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


def series_of(trajectory: Lookup, t: np.ndarray, names: Names, wanted: Units) -> list[Series]:
    """The time, and then each scalar and each array element once."""
    if names is not None and not isinstance(names, Iterable):
        raise SpecificationError(f"names takes a list of dotted names, not {names!r}.")
    choice = UnitChoice(wanted)
    found: dict[str, Series] = {}
    for name in trajectory if names is None else [names] if isinstance(names, str) else names:
        values, unit = choice.express(trajectory[name], find_entry(trajectory._layout, name).unit, name)
        columns = {name: values} if values.ndim == 1 else {f"{name}[{i}]": each for i, each in enumerate(values.T)}
        found |= {element: Series(element, unit, column) for element, column in columns.items()}
    times, unit = choice.express(t, "s")
    return [Series("t", unit, times), *found.values()]


def series_frame(series: list[Series]) -> "pd.DataFrame":
    time, *columns = series
    frame = pd.DataFrame({each.name: each.values for each in columns}, index=pd.Index(time.values, name=time.name))
    frame.attrs["units"] = {each.name: each.unit for each in series}
    return frame


def varying_givens(trajectory: Lookup) -> list[str]:
    given = (name for name in trajectory if trajectory._layout.entries[name].given)
    return [name for name in given if not np.allclose(trajectory[name], trajectory[name][0], rtol=1e-7, atol=0)]
