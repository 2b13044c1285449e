# A 2 in weir diaphragm valve.
preset: globe
actuator: {travel: 1 in}
packing: {friction: 8 lbf}
body: {type: diaphragm}
