"""Numbers on which several layers must agree."""

GRAVITY = 9.81  # m/s²
AMBIENT_T = 293.15  # K; where nothing tells a temperature
NO_FLOW = 1e-9  # kg/s; less than this counts as standing still
MOST_VALUES = 250_000_000  # in one trajectory, table or saved result; 2 GB
