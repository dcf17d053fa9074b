"""Numbers on which the models and the reports of their results must agree."""

GRAVITY = 9.81  # m/s²
NO_FLOW = 1e-9  # kg/s; less than this counts as standing still
