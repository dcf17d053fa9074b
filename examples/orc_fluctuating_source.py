"""A household ORC at fixed speeds follows a heat source that swings by 12 K every two minutes."""

import hxnet as hx
from hxnet.systems import MicroORC

source = hx.Sine("180 degC", 12, period=120, start=20)
run = hx.simulate(MicroORC(cells=4), 260, 2, inputs={"heat_source.T": source})

axes = run.plot("heat_source.T", "expander.inlet.T", "expander.inlet.p", "superheat", "P_net", "receiver.level")
axes[0].figure.savefig("orc_fluctuating_source.png")
print(f"Net power swings from {run['P_net'].min():.0f} to {run['P_net'].max():.0f} W. Wrote orc_fluctuating_source.png")
