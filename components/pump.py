from typing import Any

import casadi as ca

from hxnet.components.machine import Machine
from hxnet.model import Eq, Equations, Require


class Pump(Machine):
    """Adiabatic pumping of a liquid with an isentropic efficiency."""

    def equations(self) -> Equations:
        yield Eq(self.eta_s * (self.outlet.h - self.inlet.h), self.isentropic_work(), "isentropic efficiency")

    def limits(self) -> Equations:
        yield from super().limits()
        if self.fluid.has_dome:
            yield Require(
                self.inlet.h <= self.fluid.h_bubble(self.inlet.p),
                "it would draw in vapour or gas, at {p:.5g} bar and {T:.2f} °C. Subcool the inlet, or use a Compressor",
                p=self.inlet.p / 1e5,
                T=self.inlet.T - 273.15,
            )

    def isentropic_work(self) -> Any:
        """The integral of dp / rho. For a liquid this is far more exact than a difference of enthalpies."""
        p, h, rise = self.inlet.p, self.inlet.h, -self.dp
        if self.fluid.has_dome:
            h = ca.fmin(h, self.fluid.h_bubble(p))
        start = rise / self.fluid.rho(p, h)
        middle = rise / self.fluid.rho(p + rise / 2, h + start / 2)
        end = rise / self.fluid.rho(p + rise, h + 2 * middle - start)
        return (start + 4 * middle + end) / 6

    def typical(self) -> Equations:
        if self.fluid.has_dome:
            yield Eq(self.inlet.x, -0.02)
