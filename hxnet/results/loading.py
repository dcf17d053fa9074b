"""From a saved file to a result or a trajectory."""

import os

from hxnet.results import saving
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory


def load(path: str | os.PathLike[str]) -> Result | Trajectory:
    """Read what `save` wrote. Nothing in the file is run."""
    layout, t, values, warnings = saving.read(path)
    return Result(layout, values, warnings) if t is None else Trajectory(layout, t, values, warnings)
