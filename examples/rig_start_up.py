"""The flow-boiling rig starts from rest, boils, dries out and shuts down."""

import hxnet as hx
from hxnet.systems import FlowBoilingRig

rig = FlowBoilingRig(fluid="R290", cells=10)
inputs = {
    "pump.speed": hx.Table([(10, 0), (15, "1600 rpm"), (450, "1600 rpm"), (455, 0)]),
    "preheater.Q": hx.Table(
        [(60, 0), (70, 1100), (200, 1100), (200, 1600), (300, 1600), (300, 2300), (400, 2300), (400, 0)]
    ),
    "test_section.Q": hx.Table([(60, 0), (70, 90), (400, 90), (400, 0)]),
}
run = hx.simulate(rig, t_end=600, dt=2, start=hx.Rest(T="20 degC"), inputs=inputs)

over_time = run.plot("preheater.Q", "G", "x", "T_sat", "preheater.T_wall", "receiver.level")
over_time[0].figure.savefig("rig_over_time.png")
along = run.plot_along("preheater", times=[190, 290, 390])
along[0].figure.savefig("rig_along_preheater.png")
print(f"The charge stayed at {run['charge'][0]:.4f} kg. Wrote rig_over_time.png and rig_along_preheater.png")
