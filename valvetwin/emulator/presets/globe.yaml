# A 2 in single-seat globe valve with live-loaded PTFE packing, on a low-pressure water line.
actuator: {type: spring-diaphragm, action: air-to-open, area: 100 in2, travel: 1.5 in, bench_set: 6-15 psi}
packing: {friction: 18 lbf}
body:
  type: single-seat
  cv: 48
  characteristic: equal-percentage
  port_diameter: 2 in
  stem_diameter: 0.375 in
  flow_direction: to-open
  balanced: false
positioner: {type: digital}
process: {type: fixed, inlet: 1.5 barg, outlet: 1 barg}
