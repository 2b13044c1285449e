# A 6 in balanced globe valve with live-loaded PTFE packing.
actuator: {type: spring-diaphragm, action: air-to-open, area: 220 in2, travel: 3 in, bench_set: 10-30 psi}
packing: {friction: 50 lbf}
body:
  type: single-seat
  cv: 400
  characteristic: linear
  port_diameter: 6 in
  stem_diameter: 0.75 in
  flow_direction: to-close
  balanced: true
positioner: {type: digital}
process: {type: fixed, inlet: 1.5 barg, outlet: 1 barg}
