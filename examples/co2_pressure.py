"""The gas-cooler pressure of a CO2 heat pump has a best value."""

import hxnet as hx
from hxnet.systems import CO2HeatPump

heat_pump = CO2HeatPump()
result = None
print("bar    COP   discharge °C")
for bar in range(80, 121, 5):
    result = hx.solve(heat_pump, fix={"compressor.outlet.p": f"{bar} bar"}, start=result)
    print(f"{bar:3}  {result['COP']:5.2f}  {result.get('compressor.outlet.T', 'degC'):6.1f}")
