# The plant that `valvetwin serve` runs when it is given none. Copy it to start your own.
version: 1
name: Demo plant
valves:
  - tag: FV-101
    description: Feed water flow
    setpoint: 40 %
    supply: 20 psi
    actuator:
      action: air-to-open
      area: 100 in2
      travel: 1.5 in
      bench_set: 6-15 psi
    packing: {friction: 23 lbf}
    body: {cv: 48, characteristic: equal-percentage, port_diameter: 2 in}
    process: {type: fixed, inlet: 1.5 barg, outlet: 1 barg}

  - tag: LV-201
    description: Surge drum outlet
    preset: large-globe
    setpoint: 55 %

  - tag: TV-301
    description: Cooling water, fails open
    preset: small-globe
    setpoint: 30 %
    actuator: {action: air-to-close, bench_set: 3-15 psi}
