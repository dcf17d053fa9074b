from typing import Any

import casadi as ca

from hxnet.components.machines.machine import Machine
from hxnet.model import Eq, Equations, Require

_STEPS = 3
_HARMLESS_QUALITY = 1e-4  # saturated liquid flashes this little in a short line


class Pump(Machine):
    """Adiabatic pumping of a liquid with an isentropic efficiency."""

    def equations(self) -> Equations:
        yield Eq(self.eta_s * (self.outlet.h - self.inlet.h), self.isentropic_work(), "isentropic efficiency")

    def limits(self) -> Equations:
        yield from super().limits()
        if self.fluid.is_gas:
            yield Require(False, f"{self.fluid.label} is a gas. Use a Compressor")
        if self.fluid.has_dome:
            yield Require(
                self.draws_liquid(),
                "it would draw in vapour or gas, at {p:.5g} bar and {T:.2f} °C. Subcool the inlet, or use a Compressor",
                p=self.inlet.p / 1e5,
                T=self.inlet.T - 273.15,
            )

    def draws_liquid(self) -> Any:
        return self.inlet.h <= self.fluid.h_px(self.inlet.p, _HARMLESS_QUALITY)

    def isentropic_work(self) -> Any:
        """The integral of dp / rho. For a liquid this is far more exact than a difference of enthalpies."""
        p, h, rise = self.inlet.p, self.inlet.h, -self.dp / _STEPS
        if self.fluid.has_dome:
            h = ca.fmin(h, self.fluid.h_bubble(p))
        work = 0
        for _ in range(_STEPS):  # Kutta's third-order rule
            start = rise / self.fluid.rho(p, h + work)
            middle = rise / self.fluid.rho(p + rise / 2, h + work + start / 2)
            end = rise / self.fluid.rho(p + rise, h + work + 2 * middle - start)
            p, work = p + rise, work + (start + 4 * middle + end) / 6
        return work

    def typical(self) -> Equations:
        if self.fluid.has_dome:
            yield Eq(self.inlet.x, -0.02)
