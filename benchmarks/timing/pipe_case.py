"""The boiling pipe that both sides simulate. It is steady at the first power, and gets the second at t = 0."""

import numpy as np

FLUID = "R134a"
LENGTH, DIAMETER, WALL = 3.0, 6e-3, 1e-3  # m
WALL_CONDUCTIVITY, WALL_DENSITY, WALL_CP = 16.0, 7900.0, 500.0
M_FLOW, H_IN, P_OUT = 8e-3, 205e3, 6e5  # about 18 K subcooled
HTC = 3000.0  # W/(m² K)
FRICTION = 0.025  # Darcy's factor, with the homogeneous density
POWERS = (800.0, 1400.0)  # W
T_END, DT = 30.0, 0.25  # s
TIMES = np.linspace(0, T_END, round(T_END / DT) + 1)
COMPARED = ("outlet enthalpy", "mean wall temperature", "pressure of the first cell")
