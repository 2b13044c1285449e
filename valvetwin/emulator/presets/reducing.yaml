# A 1 in direct-acting reducing regulator that feeds an air header from 6 barg.
preset: globe
actuator: {type: reducing, travel: 10 mm, set_pressure: 3 barg}
packing: {friction: 10 N}
body: {cv: 10, characteristic: linear, port_diameter: 1 in, balanced: true}
process: {type: header, pressure: 2.6 barg, volume: 1 m3}
