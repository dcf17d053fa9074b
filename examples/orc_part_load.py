"""Design an ORC by its pinches, then keep its exchangers and cool the heat source."""

import matplotlib.pyplot as plt
import numpy as np

import hxnet as hx
from hxnet.systems import ORC

orc = ORC(fluid="R245fa")
design = hx.solve(orc)

orc.free("evaporator.pinch", "condenser.pinch", "condenser.cold.outlet.T")
orc.fix({name: design[name] for name in ("evaporator.UA", "condenser.UA", "coolant.m_flow")})
temperatures = np.arange(115, 151, 5)
powers = [hx.solve(orc, fix={"heat_source.T": f"{T} degC"}).get("P_net", "kW") for T in temperatures]

figure, (cycle, exchanger, part_load) = plt.subplots(1, 3, figsize=(15, 4.5), layout="constrained")
design.plot_Ts(ax=cycle)
design.plot_TQ("evaporator", ax=exchanger)
part_load.plot(temperatures, powers, "o-")
part_load.set(xlabel="heat source [°C]", ylabel="net power [kW]", title="Boiling at 100 °C, exchangers as designed")
figure.savefig("orc_part_load.png")
print("Wrote orc_part_load.png")
