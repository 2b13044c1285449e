# A 1 in single-seat globe valve with live-loaded PTFE packing.
actuator: {type: spring-diaphragm, action: air-to-open, area: 46 in2, travel: 0.75 in, bench_set: 6-30 psi}
packing: {friction: 18 lbf}
body:
  type: single-seat
  cv: 12
  characteristic: equal-percentage
  port_diameter: 1 in
  stem_diameter: 0.375 in
  flow_direction: to-open
  balanced: false
positioner: {type: digital}
process: {type: fixed, inlet: 1.5 barg, outlet: 1 barg}
