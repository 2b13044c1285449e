# A 1 in direct-acting backpressure regulator that vents an air header.
preset: globe
actuator: {type: backpressure, travel: 10 mm, set_pressure: 3 barg}
packing: {friction: 10 N}
body: {cv: 10, characteristic: linear, port_diameter: 1 in, balanced: true}
process: {type: header, role: outflow, pressure: 3.4 barg, volume: 1 m3}
