import math
from typing import Any

import casadi as ca

from hxnet.model import Output
from hxnet.model.expression import Expression, evaluate

_IDLE = 1e-6  # W


class Merit(Output):
    """What a plant gives over what it takes. It is not a number while the plant takes nothing."""

    def __init__(self, given: Any, taken: Expression, doc: str) -> None:
        super().__init__(given / taken, doc=doc)
        self._taken = taken

    def reported(self, owner: Any, value: Any) -> Any:
        return ca.if_else(evaluate(self._taken, owner._scope.look_up) > _IDLE, value, math.nan)
