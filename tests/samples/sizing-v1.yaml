# A valve from a catalogue, on a pump. The pressures at each flow follow from the system.
version: 1
tag: FV-201
description: Fuel oil transfer
fluid: {density: 900 kg/m3, vapour_pressure: 0.01 bara, critical_pressure: 20 bara}
viscosity: 120 cSt
pipe: 100 mm
system:
  curve: [[0 m3/h, 62 m], [40 m3/h, 58 m], [80 m3/h, 46 m]]
  pipe_loss: [60 m3/h, 0.9 bar]
  static_head: 6 m
  backpressure: 2.5 barg
conditions: {minimum: 15 m3/h, normal: 40 m3/h, maximum: 50 m3/h}
body: {type: cage, kv: 120, characteristic: equal-percentage, port_diameter: 80 mm, stem_diameter: 12 mm}
actuator: {action: fail-closed, area: 700 cm2, travel: 30 mm, bench_set: 0.6-2.2 bar}
packing: {material: ptfe}
supply: 3 bar
