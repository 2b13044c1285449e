# A version 1 plant file. It must open in every later release: never edit it.
version: 1
name: Sample
seed: 7
units: {pressure: kPa, flow: l/min}
valves:
  - tag: FV-101
    preset: globe
    setpoint: 40 %
    supply: 20 psi
    actuator:
      type: spring-diaphragm
      action: air-to-open
      area: 100 in²
      travel: 1 1/2 in
      bench_set: [6 psi, 15 psi]
      stroke_time: {open: 5 s, close: 7 s}
    packing: {friction: 23 lbf, breakaway_ratio: 1.5}
    body: &body
      cv: {10: 1.66, 30: 4.66, 70: 25.4, 100: 59.7}
      port_diameter: 2 in
      stem_diameter: 3/8 in
      flow_direction: to-open
      balanced: false
    positioner: {type: digital, split_range: 4-12 mA, travel_limits: 0-90 %, rate_limit: 20 %/s}
    process: {type: fixed, inlet: 125 psig, outlet: 110 psig, fluid: {specific_gravity: 1.1}}
  - tag: 0102
    actuator: {action: Air to close, area: 645 cm^2, bench_set: 0.4-2 barg}
    packing: {material: graphite}
    body: {kv: 40, stem_diameter: 12.7 mm}
    positioner: {type: none, output: 0.2 to 2.4 kg/cm2}
    process: none
  - {tag: "LV-{n:03}", count: 3, first: 9, body: {<<: *body, balanced: true}, sensors: ideal}
