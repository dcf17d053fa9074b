"""The properties of a fluid, for floats, arrays and symbols alike."""

from collections.abc import Callable, Mapping
from functools import partial

from hxnet.errors import FluidError
from hxnet.fluids.arithmetic import Value, arithmetic_for, bounded
from hxnet.fluids.broadcasting import apply
from hxnet.fluids.estimates import Estimated, brock_bird, doubtful_mixing, estimated_tension
from hxnet.fluids.overrides import Override, lacking
from hxnet.fluids.saturation import Missing, Saturation
from hxnet.fluids.tables.boiling_medium import LEAST_TENSION, BoilingMedium
from hxnet.fluids.tables.compressible import GasMedium
from hxnet.fluids.tables.medium import Medium


class Properties:
    """Every property, continued beyond the fluid's range. `Fluid` adds the checks."""

    def __init__(self, medium: Medium, overrides: Mapping[str, Override], label: str) -> None:
        self._medium, self._overrides, self.label = medium, overrides, label

    def T(self, p: Value, h: Value) -> Value:
        """Temperature."""
        return self._at_state(self._medium.T, p, h)

    def rho(self, p: Value, h: Value) -> Value:
        """Density; in the dome, that of the homogeneous mixture."""
        return self._at_state(self._medium.rho, p, h)

    def s(self, p: Value, h: Value) -> Value:
        """Specific entropy."""
        return self._at_state(self._medium.s, p, h)

    def x(self, p: Value, h: Value) -> Value:
        """Quality by enthalpy: below 0 in the liquid and above 1 in the vapour."""
        self._boiling("x")
        return self._at_state(self._quality, p, h)

    def cp(self, p: Value, h: Value) -> Value:
        """Isobaric heat capacity; in the dome, the saturated values weighted by quality."""
        return self._at_state(self._transport("cp"), p, h)

    def mu(self, p: Value, h: Value) -> Value:
        """Dynamic viscosity; in the dome, the saturated values weighted by quality."""
        return self._at_state(self._transport("viscosity"), p, h)

    def k(self, p: Value, h: Value) -> Value:
        """Thermal conductivity; in the dome, the saturated values weighted by quality."""
        return self._at_state(self._transport("conductivity"), p, h)

    def h_pT(self, p: Value, T: Value) -> Value:
        """Enthalpy at a temperature. A pure fluid's saturation temperature gives the bubble point."""
        return self._to_state(self._medium.T.enthalpy, p, T)

    def h_ps(self, p: Value, s: Value) -> Value:
        """Enthalpy at an entropy."""
        return self._to_state(self._medium.s.enthalpy, p, s)

    def h_px(self, p: Value, x: Value) -> Value:
        """Enthalpy at a quality."""
        medium = self._boiling("h_px")

        def formula(p: Value, x: Value) -> Value:
            return _weighted(*medium.h_saturated(p), bounded(x))

        return self._to_state(formula, p, x)

    def T_bubble(self, p: Value) -> Value:
        """Temperature at the bubble point."""
        return self._at_pressure(self._boiling("T_bubble").T.saturated, p)[0]

    def T_dew(self, p: Value) -> Value:
        """Temperature at the dew point. For a gas mixture it is 0 at a pressure that is too high for one."""
        if isinstance(self._medium, GasMedium) and self._medium.phase_line:
            return self._at_pressure(self._medium.phase_line.T, p)
        return self._at_pressure(self._boiling("T_dew").T.saturated, p)[1]

    def h_bubble(self, p: Value) -> Value:
        """Enthalpy at the bubble point."""
        return self._at_pressure(self._boiling("h_bubble").h_saturated, p)[0]

    def h_dew(self, p: Value) -> Value:
        """Enthalpy at the dew point."""
        return self._at_pressure(self._boiling("h_dew").h_saturated, p)[1]

    def rho_bubble(self, p: Value) -> Value:
        """Density at the bubble point."""
        return 1 / self._at_pressure(self._boiling("rho_bubble").v.saturated, p)[0]

    def rho_dew(self, p: Value) -> Value:
        """Density at the dew point."""
        return 1 / self._at_pressure(self._boiling("rho_dew").v.saturated, p)[1]

    def p_bubble(self, T: Value) -> Value:
        """The pressure whose bubble point is at T."""
        return self._to_pressure(self._boiling("p_bubble").bubble_line.pressure, self.T_bubble, T)

    def p_dew(self, T: Value) -> Value:
        """The pressure whose dew point is at T."""
        return self._to_pressure(self._boiling("p_dew").dew_line.pressure, self.T_dew, T)

    def h_min(self, p: Value) -> Value:
        """The lowest valid enthalpy: on the melting line, or at T_min. It never raises."""
        return apply(self._medium.h_limits, p)[0]

    def h_max(self, p: Value) -> Value:
        """The highest valid enthalpy, at T_max. It never raises."""
        return apply(self._medium.h_limits, p)[1]

    def saturation(self, p: Value) -> Saturation:
        """The properties of the saturated liquid and vapour."""
        medium = self._boiling("saturation")
        T_bubble, T_dew = self._at_pressure(medium.T.saturated, p)
        rho_l, rho_g = (1 / v for v in apply(medium.v.saturated, p))
        T = (T_bubble + T_dew) / 2
        fields = {"p": p, "T": T, "rho_l": rho_l, "rho_g": rho_g, "h_lg": apply(medium.latent_heat, p)}
        for symbol, quantity in (("cp", "cp"), ("mu", "viscosity"), ("k", "conductivity")):
            if quantity in self._overrides:
                supplied = partial(self._supplied, quantity)
                pair = apply(supplied, T_bubble, rho_l), apply(supplied, T_dew, rho_g)
            elif table := medium.transport(quantity):
                pair = apply(table.saturated, p)
                if doubt := doubtful_mixing(medium, self.label, quantity):
                    pair = Estimated(pair[0], doubt), Estimated(pair[1], doubt)
            else:
                pair = (Missing(lacking(self.label, quantity)),) * 2
            fields[f"{symbol}_l"], fields[f"{symbol}_g"] = pair
        if "surface_tension" in self._overrides:
            sigma = apply(partial(self._tension, self._overrides["surface_tension"]), T)
        elif medium.surface_tension:
            sigma = apply(medium.surface_tension, p)
        else:
            estimate = apply(partial(self._tension, partial(brock_bird, medium)), T)
            sigma = Estimated(estimate, estimated_tension(self.label))
        return Saturation(**fields, sigma=sigma, p_critical=medium.p_critical, molar_mass=medium.molar_mass)

    def _at_state(self, formula: Callable[..., Value], p: Value, h: Value) -> Value:
        return apply(formula, p, h)

    def _to_state(self, formula: Callable[..., Value], p: Value, given: Value) -> Value:
        return apply(formula, p, given)

    def _at_pressure(self, formula: Callable[..., Value], p: Value) -> Value:
        return apply(formula, p)

    def _to_pressure(self, formula: Callable[..., Value], inverse: Callable[..., Value], T: Value) -> Value:
        return apply(formula, T)

    def _boiling(self, wanted: str) -> BoilingMedium:
        if not isinstance(self._medium, BoilingMedium):
            kind = "tabulated as a gas alone" if isinstance(self._medium, GasMedium) else "an incompressible liquid"
            raise FluidError(f"{self.label} is {kind}, so it has no {wanted}.")
        return self._medium

    def _quality(self, p: Value, h: Value) -> Value:
        medium = self._boiling("x")
        return (bounded(h) - medium.h_saturated(p)[0]) / medium.latent_heat(p)

    def _transport(self, quantity: str) -> Callable[..., Value]:
        if quantity in self._overrides:
            return partial(self._supplied_at_state, quantity)
        formula = self._medium.transport(quantity)
        if formula is None:
            raise FluidError(lacking(self.label, quantity))
        doubt = doubtful_mixing(self._medium, self.label, quantity)
        return Estimated(formula, doubt).read(depth=4) if doubt else formula

    def _supplied(self, quantity: str, T: Value, rho: Value) -> Value:
        """The user's function, which is spared the temperatures that only a solver's iterates have."""
        return self._overrides[quantity](arithmetic_for(T).clip(T, self._medium.T_min, self._medium.T_max), rho)

    def _supplied_at_state(self, quantity: str, p: Value, h: Value) -> Value:
        medium = self._medium
        single_phase = self._supplied(quantity, medium.T(p, h), medium.rho(p, h))
        if not isinstance(medium, BoilingMedium):
            return single_phase
        states = zip(medium.T.saturated(p), medium.v.saturated(p), strict=True)
        bubble, dew = (self._supplied(quantity, T, 1 / v) for T, v in states)
        m = arithmetic_for(p, h)
        h_bubble, h_dew = medium.h_saturated(p)
        share = m.clip(h - h_bubble, 0.0, h_dew - h_bubble) / m.maximum(h_dew - h_bubble, 1e-9)
        return m.where((h > h_bubble) * (h < h_dew), _weighted(bubble, dew, share), single_phase)

    def _tension(self, formula: Callable[[Value], Value], T: Value) -> Value:
        m = arithmetic_for(T)
        subcritical = m.clip(T, self._medium.T_min, (1 - 1e-6) * self._medium.T_critical)
        return m.maximum(formula(subcritical), LEAST_TENSION)


def _weighted(bubble: Value, dew: Value, share: Value) -> Value:
    return (1 - share) * bubble + share * dew
