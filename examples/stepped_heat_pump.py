"""A controller in plain Python drives a heat pump step by step, and holds its water at a set point that jumps."""

import hxnet as hx
from hxnet.systems import HeatPump

DT = 2.0  # s
GAIN, INTEGRAL_TIME = 4.0, 6.0  # revolutions per second for each kelvin; s

simulation = hx.Simulation(HeatPump(cells=5))
now = simulation.result
integral = now["compressor.speed"]
while simulation.t < 360:
    setpoint = 273.15 + (35 if simulation.t < 180 else 33.5)
    error = setpoint - now["condenser.cold.outlet.T"]
    speed = min(max(integral + GAIN * error, 20), 90)
    integral += (speed - integral) * DT / INTEGRAL_TIME  # it follows the limited speed, so it cannot wind up
    now = simulation.step(DT, {"compressor.speed": speed})

print(f"The water leaves at {now.get('condenser.cold.outlet.T', 'degC'):.2f} °C, at {60 * speed:.0f} rpm.")
axes = simulation.trajectory().plot("condenser.cold.outlet.T", "compressor.speed", "condenser.Q", "compressor.P")
axes[0].figure.savefig("stepped_heat_pump.png")
print("Wrote stepped_heat_pump.png")
