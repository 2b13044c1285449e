# A 3 in V-notch ball on a diaphragm and lever.
preset: globe
actuator: {travel: 2.5 in, bench_set: 8-30 psi, drive: lever}
packing: {material: ptfe}
body: {type: v-ball, port_diameter: 3 in, stem_diameter: 0.75 in}
process: {inlet: 5 barg, outlet: 4.5 barg}  # enough pressure that it does not cavitate wide open
