# A 1 in relief valve, set at 4 barg, on an air receiver that is at rest.
preset: globe
actuator: {type: relief, travel: 10 mm, set_pressure: 4 barg}
packing: {friction: 10 N}
body: {cv: 15, characteristic: linear, port_diameter: 1 in, balanced: true, leakage_class: VI}
process: {type: header, role: outflow, volume: 1 m3, inflow: 100 Nm3/h, outflow: 100 Nm3/h}
