version: 1
name: Over-tightened packing
description: A gland is tightened too far. The valve must go on positioning, and must ask for maintenance.
plant: demo
duration: 6 min
record: [FV-101.pressure]
steps:
  - replay: {file: tight-packing.csv, columns: {FV-101.setpoint: OP}}
  - name: No false alarm
    never: FV-101.alerts.friction
    for: 2 min

  - at: 2 min
    inject: {FV-101.packing-friction: 3}
  - expect: [FV-101.alerts.friction, FV-101.health is maintenance]
    within: 3 min
    for: 30 s
  - name: The valve still follows
    never: FV-101.alerts.deviation

  - at: 6 min
    expect: [FV-101.friction > 50 lbf, FV-101.travel = FV-101.setpoint ± 1 %]
