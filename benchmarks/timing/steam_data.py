"""A reheat steam plant with eight extractions, as both tools are given it. SI units."""

M_FLOW, P_LIVE, T_LIVE = 100.0, 160e5, 813.15
ETA_TURBINE, ETA_PUMP = 0.88, 0.8
P_EXHAUST = (60e5, 38e5, 20e5, 10e5, 5e5, 2.2e5, 0.8e5, 0.25e5, 0.05e5)  # of each turbine
REHEAT_AFTER, DEAERATOR = 1, 3  # numbers of extractions
T_FEED = (544.0, 516.0, 481.0, None, 420.0, 391.0, 362.0, 333.0)  # after each closed heater
BLEED_RATIO = 0.97  # of the pressures after and before each extraction line
P_COOLING, T_COOLING = 2e5, (288.15, 298.15)
