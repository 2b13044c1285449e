# A 1/4 in needle valve.
preset: globe
actuator: {area: 46 in2, travel: 0.75 in}
packing: {friction: 10 lbf}
body: {type: needle, port_diameter: 0.25 in, stem_diameter: 0.25 in}
