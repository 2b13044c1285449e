# Steam let-down. The type of body and the fail action are given, and their sizes are proposed.
version: 1
tag: PV-301
description: Let-down to the low-pressure header
fluid: steam
pipe: {inlet: 100 mm, outlet: 150 mm}
conditions:
  minimum: {flow: 1000 kg/h, inlet: 10 barg, outlet: 6 barg}
  normal: {flow: 3000 kg/h, inlet: 9.7 barg, outlet: 6 barg}
  maximum: {flow: 4000 kg/h, inlet: 9.5 barg, outlet: 6 barg}
shutoff: 12 barg
body: cage
actuator: {action: fail-closed}
packing: {material: graphite}
