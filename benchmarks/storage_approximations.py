"""How much the compliance and the rounded density kinks change the rig's charge at a given receiver level."""

import hxnet as hx
from hxnet.systems import FlowBoilingRig

STORES = ("preheater", "adiabatic_tube", "test_section", "condenser.hot", "receiver", "subcooler.hot")
NEARLY_OFF = {"compliance": 1e-7, "rounding": 1e-3}

if __name__ == "__main__":
    for fluid in ("R290", "R32", "R134a", "R245fa"):
        rig = FlowBoilingRig(fluid=fluid)
        rig.free("charge")
        rig.fix({"receiver.level": 0.5})
        default = hx.solve(rig)
        for name, value in NEARLY_OFF.items():
            exact = hx.solve(rig, fix={f"{store}.{name}": value for store in STORES}, start=default)
            changes = {each: default[each] / exact[each] - 1 for each in ["charge", *(f"{s}.mass" for s in STORES)]}
            worst = max(changes, key=lambda each: abs(changes[each]))
            print(f"{fluid:7} {name:10} charge {changes['charge']:+.3%}; most: {worst} {changes[worst]:+.3%}")
