# The plant that `valvetwin serve` runs when it is given none: a small hot water unit. Copy it to start your own.
version: 1
name: Demo plant
valves:
  # A flow loop. Its controller starts in manual, so the valve follows whatever setpoint you write.
  - tag: FV-101
    description: Feed water flow
    setpoint: 40 %
    supply: 20 psi
    actuator: {action: air-to-open, area: 100 in2, travel: 1.5 in, bench_set: 6-15 psi}
    packing: {friction: 23 lbf}
    body: {cv: 48, characteristic: equal-percentage, port_diameter: 2 in}
    process:
      type: pump
      curve: [[0 m3/h, 48 m], [20 m3/h, 46 m], [40 m3/h, 40 m]]
      pipe_loss: [30 m3/h, 0.4 bar]
      static_head: 8 m
      backpressure: 2.9 barg
      transmitter: {range: 0-40 m3/h, lag: 0.5 s}
    controller: {mode: manual}

  # A level loop, in cascade onto the outlet flow.
  - tag: LV-201
    description: Surge drum level
    preset: large-globe
    setpoint: 55 %
    body: {cv: 160, port_diameter: 4 in}
    process:
      type: tank
      diameter: 1.8 m
      height: 3 m
      inflow: 60 m3/h
      inlet: 2 barg
      outlet: 1.5 barg
      disturbance: {wander: 3 %, wander_time: 2 min}
    controller: {master: {setpoint: 50 %}}

  # A temperature loop with dead time. Cooling water must not stop, so the valve fails open.
  - tag: TV-301
    description: Product cooler temperature
    preset: small-globe
    setpoint: 51.5 %
    actuator: {action: air-to-close, bench_set: 3-15 psi}
    process:
      type: exchanger
      inlet: 3 barg
      outlet: 2.2 barg
      medium_temperature: 15 °C
      stream: 3 m3/h
      stream_temperature: 85 °C
      ua: 6 kW/K
      time_constant: 25 s
      dead_time: 8 s
    controller: {setpoint: 55 °C}

  # A pressure loop: let-down from the 8 bar main to the low-pressure steam header.
  - tag: PV-401
    description: Steam header pressure
    setpoint: 50 %
    actuator: {area: 156 in2, bench_set: 6-30 psi}
    packing: {material: graphite}
    body: {cv: 40, characteristic: linear, stem_diameter: 0.5 in}
    process:
      type: header
      fluid: steam
      inlet: 8 barg
      pressure: 3.5 barg
      volume: 25 m3
      outflow: 1750 kg/h
      transmitter: {range: 0-6 bar}
      disturbance: {wander: 2 %, wander_time: 1 min}
    controller: {setpoint: 3.5 barg}
