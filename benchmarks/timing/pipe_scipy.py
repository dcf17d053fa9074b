"""A heated pipe in plain CoolProp and SciPy: mass, energy, quasi-steady momentum and a wall in each cell."""

import math

import CoolProp.CoolProp as CP
import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from timing import pipe_case as case

AREA = math.pi / 4 * case.DIAMETER**2
WALL_AREA = math.pi * case.WALL * (case.DIAMETER + case.WALL)
SCALES = (1e5, 1e5, 10.0)  # of p, h and the wall's T, for the absolute tolerance


class Pipe:
    def __init__(self, cells: int) -> None:
        self.cells, self.step = cells, case.LENGTH / cells
        self.eos = CP.AbstractState("HEOS", case.FLUID)
        ratio = (1 + 2 * case.WALL / case.DIAMETER) ** 2
        R_wall = (ratio * math.log(ratio) / (ratio - 1) - 1) / (4 * math.pi * case.WALL_CONDUCTIVITY)
        self.UA = self.step / (1 / (case.HTC * math.pi * case.DIAMETER) + R_wall)

    def state(self, p: float, h: float) -> tuple[float, ...]:
        """T, cp, the density, and its derivatives by p and by h."""
        eos = self.eos
        eos.update(CP.HmassP_INPUTS, h, p)
        if eos.phase() == CP.iphase_twophase:
            cp, derivative = eos.saturated_liquid_keyed_output(CP.iCpmass), eos.first_two_phase_deriv
        else:
            cp, derivative = eos.cpmass(), eos.first_partial_deriv
        return (
            eos.T(),
            cp,
            eos.rhomass(),
            derivative(CP.iDmass, CP.iP, CP.iHmass),
            derivative(CP.iDmass, CP.iHmass, CP.iP),
        )

    def states(self, p: np.ndarray, h: np.ndarray) -> np.ndarray:
        return np.array([self.state(*pair) for pair in zip(p.tolist(), h.tolist(), strict=True)]).T

    def losses(self, rho: np.ndarray) -> np.ndarray:
        """Friction and acceleration across the face behind each cell, over the square of its flow."""
        friction = case.FRICTION * self.step / (2 * case.DIAMETER * rho)
        return ((friction + np.append(friction[1:], 0)) / 2 + np.diff(1 / rho, append=1 / rho[-1])) / AREA**2

    def flows(self, p: np.ndarray, rho: np.ndarray) -> np.ndarray:
        squares = -np.diff(p, append=case.P_OUT) / self.losses(rho)
        return np.append(case.M_FLOW, np.sign(squares) * np.sqrt(np.abs(squares)))

    def upstream_share(self, m: np.ndarray | float, cp: np.ndarray) -> np.ndarray:
        """The upstream temperature's weight in the mean that drives the heat flow."""
        return m / np.sqrt(4 * m**2 + (self.UA / cp) ** 2)

    def rates(self, _: float, y: np.ndarray, power: float) -> np.ndarray:
        p, h, T_wall = y.reshape(3, -1)
        T, cp, rho, rho_p, rho_h = self.states(p, h)
        m = self.flows(p, rho)
        forward, backward = np.maximum(m[:-1], 0), np.maximum(-m[1:], 0)
        T_mean = T - self.upstream_share(forward, cp) * np.diff(T, prepend=self.state(p[0], case.H_IN)[0])
        heat = self.UA * (T_wall - T_mean)

        # rho_p p' + rho_h h' = mass and rho h' - p' = energy, for each volume.
        mass = -np.diff(m) / (AREA * self.step)
        carried = backward * np.diff(h, append=h[-1]) - forward * np.diff(h, prepend=case.H_IN)
        energy = (heat + carried) / (AREA * self.step)
        dp = (rho * mass - rho_h * energy) / (rho * rho_p + rho_h)

        along = (
            case.WALL_CONDUCTIVITY * WALL_AREA / self.step * np.diff(T_wall, 2, prepend=T_wall[0], append=T_wall[-1])
        )
        capacity = case.WALL_DENSITY * case.WALL_CP * WALL_AREA * self.step
        return np.concatenate([dp, (energy + dp) / rho, (power / self.cells - heat + along) / capacity])

    def steady(self, power: float) -> np.ndarray:
        """Without conduction along the wall, whose effect is far below the errors compared."""
        h, p = (
            case.H_IN + power / case.M_FLOW * np.arange(1, self.cells + 1) / self.cells,
            np.full(self.cells, case.P_OUT),
        )
        for _ in range(6):
            T, cp, rho, _, _ = self.states(p, h)
            p = case.P_OUT + case.M_FLOW**2 * np.cumsum(self.losses(rho)[::-1])[::-1]
        T_mean = T - self.upstream_share(case.M_FLOW, cp) * np.diff(T, prepend=self.state(p[0], case.H_IN)[0])
        return np.concatenate([p, h, T_mean + power / self.cells / self.UA])

    def run(self, tolerance: float) -> np.ndarray:
        """The quantities of `case.COMPARED` at the output times."""
        neighbours = sparse.diags([1.0, 1.0, 1.0], [-1, 0, 1], shape=(self.cells, self.cells))
        own = sparse.identity(self.cells)
        pattern = sparse.bmat([[neighbours, neighbours, own]] * 2 + [[neighbours] * 3])
        solution = solve_ivp(
            self.rates,
            (0, case.T_END),
            self.steady(case.POWERS[0]),
            method="BDF",
            t_eval=case.TIMES,
            args=(case.POWERS[1],),
            rtol=tolerance,
            atol=tolerance * np.repeat(SCALES, self.cells),
            jac_sparsity=pattern,
        )
        if not solution.success:
            raise ArithmeticError(solution.message)
        p, h, T_wall = solution.y.reshape(3, self.cells, -1)
        return np.array([h[-1], T_wall.mean(axis=0), p[0]])
