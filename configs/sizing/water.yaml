# Service conditions alone: the body and the actuator are proposed.
version: 1
tag: FV-101
description: Cooling water to the condenser
fluid: water
pipe: 4 in
conditions:
  minimum: {flow: 60 gpm, inlet: 92 psig, outlet: 58 psig}
  normal: {flow: 180 gpm, inlet: 86 psig, outlet: 62 psig}
  maximum: {flow: 240 gpm, inlet: 81 psig, outlet: 65 psig}
shutoff: 100 psig
