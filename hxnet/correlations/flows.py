"""The local state of a flow and its dimensionless groups, each finite and positive whatever the state."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from hxnet.constants import GRAVITY
from hxnet.correlations.arithmetic import Value, as_value, clip, magnitude, maximum, sqrt
from hxnet.correlations.duct import Duct
from hxnet.correlations.smoothing import QUALITY_EDGE, REGIME_BAND, off_zero, positive, smooth_max
from hxnet.errors import SpecificationError
from hxnet.fluids import Saturation


def blasius_factor(Re: Value, duct: Duct) -> Value:
    """Darcy factor of a smooth duct: the laminar one or Blasius's, whichever is greater."""
    turbulent = 0.316 * Re**-0.25
    return smooth_max(duct.fRe / Re, turbulent, REGIME_BAND * turbulent)


@dataclass(frozen=True, eq=False)
class SinglePhaseFlow:
    """Liquid, vapour or supercritical fluid in a duct, in SI units. The mass flux `G` is kept as its magnitude."""

    duct: Duct
    _: KW_ONLY
    G: Value
    rho: Value
    mu: Value
    k: Value | None = None
    cp: Value | None = None
    mu_wall: Value | None = None

    def __post_init__(self) -> None:
        for name in ("rho", "mu", "k", "cp", "mu_wall"):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_value(given))
        object.__setattr__(self, "G", magnitude(as_value(self.G)))

    @cached_property
    def Re(self) -> Value:
        return off_zero(self.G * self.duct.D / self.mu, 1.0)

    @cached_property
    def Pr(self) -> Value:
        return self.mu * self._thermal("cp") / self._thermal("k")

    @cached_property
    def viscosity_ratio(self) -> Value:
        """Bulk over wall viscosity; 1 if the latter is not given."""
        return 1.0 if self.mu_wall is None else self.mu / self.mu_wall

    def htc(self, Nu: Value) -> Value:
        """The heat transfer coefficient for a Nusselt number."""
        return Nu * self._thermal("k") / self.duct.D

    def gradient(self, darcy_factor: Value) -> Value:
        """The pressure gradient for a friction factor taken at `Re`; linear in `G` near rest."""
        return darcy_factor * self.Re * self.mu * self.G / (2 * self.rho * self.duct.D**2)

    def _thermal(self, name: str) -> Value:
        if (value := getattr(self, name)) is None:
            raise SpecificationError(f"Heat transfer needs {name}. Supply it: SinglePhaseFlow(..., {name}=...).")
        return value


@dataclass(frozen=True, eq=False)
class TwoPhaseFlow:
    """Saturated liquid and vapour in a duct, in SI units.

    The mass flux `G`, the wall heat flux `q` and the difference `dT` between wall and saturation temperature are kept
    as magnitudes, and the quality `x` is clipped to 0..1. The groups are built on `G_safe`, `q_safe`, `x_g` and `x_l`,
    which stay off zero. `_l` and `_g` mean a phase flowing alone, `_lo` and `_go` the whole flow taken as that phase.
    """

    saturation: Saturation
    duct: Duct
    _: KW_ONLY
    G: Value
    x: Value
    q: Value = 0.0
    dT: Value | None = None

    def __post_init__(self) -> None:
        for name in ("G", "q", "dT"):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, magnitude(as_value(given)))
        object.__setattr__(self, "x", clip(as_value(self.x), 0.0, 1.0))

    @cached_property
    def G_safe(self) -> Value:
        return off_zero(self.G, 1.0)

    @cached_property
    def q_safe(self) -> Value:
        return off_zero(self.q, 1.0)

    @cached_property
    def x_g(self) -> Value:
        """The vapour's share of the flow."""
        return off_zero(self.x, QUALITY_EDGE)

    @cached_property
    def x_l(self) -> Value:
        """The liquid's share of the flow."""
        return off_zero(1 - self.x, QUALITY_EDGE)

    # The next four would vanish at the critical point, or make a logarithm vanish.

    @cached_property
    def sigma(self) -> Value:
        return maximum(self.saturation.sigma, 1e-9)

    @cached_property
    def h_lg(self) -> Value:
        return maximum(self.saturation.h_lg, 1.0)

    @cached_property
    def delta_rho(self) -> Value:
        return maximum(self.saturation.rho_l - self.saturation.rho_g, 1e-3)

    @cached_property
    def p_r(self) -> Value:
        return 1 - positive(1 - maximum(self.saturation.p / self.saturation.p_critical, 1e-9), 1e-3)

    @cached_property
    def density_ratio(self) -> Value:
        """Liquid over vapour."""
        return self.saturation.rho_l / self.saturation.rho_g

    @cached_property
    def viscosity_ratio(self) -> Value:
        """Liquid over vapour."""
        return self.saturation.mu_l / self.saturation.mu_g

    @cached_property
    def rho_h(self) -> Value:
        """The homogeneous density."""
        return 1 / (self.x / self.saturation.rho_g + (1 - self.x) / self.saturation.rho_l)

    @cached_property
    def Re_lo(self) -> Value:
        return self.G_safe * self.duct.D / self.saturation.mu_l

    @cached_property
    def Re_go(self) -> Value:
        return self.G_safe * self.duct.D / self.saturation.mu_g

    @cached_property
    def Re_l(self) -> Value:
        return self.Re_lo * self.x_l

    @cached_property
    def Re_g(self) -> Value:
        return self.Re_go * self.x_g

    @cached_property
    def Pr_l(self) -> Value:
        return self.saturation.mu_l * self.saturation.cp_l / self.saturation.k_l

    @cached_property
    def Pr_g(self) -> Value:
        return self.saturation.mu_g * self.saturation.cp_g / self.saturation.k_g

    @cached_property
    def Bo(self) -> Value:
        """The boiling number."""
        return self.q_safe / (self.G_safe * self.h_lg)

    @cached_property
    def We_lo(self) -> Value:
        return self.G_safe**2 * self.duct.D / (self.saturation.rho_l * self.sigma)

    @cached_property
    def Fr_lo(self) -> Value:
        return (self.G_safe / self.saturation.rho_l) ** 2 / (GRAVITY * self.duct.D)

    @cached_property
    def Su_go(self) -> Value:
        """The Suratman number."""
        return self.saturation.rho_g * self.sigma * self.duct.D / self.saturation.mu_g**2

    @cached_property
    def Con(self) -> Value:
        """The confinement number."""
        return sqrt(self.sigma / (GRAVITY * self.delta_rho)) / self.duct.D

    @cached_property
    def X_tt(self) -> Value:
        """The Lockhart-Martinelli parameter with both phases turbulent."""
        return (self.x_l / self.x_g) ** 0.9 * self.viscosity_ratio**0.1 / sqrt(self.density_ratio)

    @cached_property
    def h_lo(self) -> Value:
        """Dittus-Boelter's coefficient at `Re_lo`."""
        return 0.023 * self.Re_lo**0.8 * self.Pr_l**0.4 * self.saturation.k_l / self.duct.D

    @cached_property
    def h_l(self) -> Value:
        """Dittus-Boelter's coefficient at `Re_l`."""
        return self.h_lo * self.x_l**0.8

    @cached_property
    def f_lo(self) -> Value:
        """The Darcy factor of the smooth duct at `Re_lo`."""
        return blasius_factor(self.Re_lo, self.duct)

    @cached_property
    def f_go(self) -> Value:
        """The Darcy factor of the smooth duct at `Re_go`."""
        return blasius_factor(self.Re_go, self.duct)

    @cached_property
    def gradient_ratio(self) -> Value:
        """The pressure gradient of the whole flow as vapour over that as liquid."""
        return self.density_ratio * self.f_go / self.f_lo

    @cached_property
    def dpdz_lo(self) -> Value:
        """The pressure gradient of the whole flow as liquid; linear in `G` near rest."""
        return self.f_lo * self.G_safe * self.G / (2 * self.saturation.rho_l * self.duct.D)


Flow = SinglePhaseFlow | TwoPhaseFlow
