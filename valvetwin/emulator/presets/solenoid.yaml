# A modulating solenoid valve with a 1/2 in port and no packing.
preset: globe
actuator: {type: solenoid, travel: 10 mm, thrust: 1 kN}
packing: {friction: 3 N}
body: {cv: 3, characteristic: linear, port_diameter: 0.5 in, stem_diameter: 6 mm}
