# A 3 in eccentric rotary plug on a diaphragm and lever.
preset: globe
actuator: {travel: 2.5 in, bench_set: 8-30 psi, drive: lever}
packing: {material: ptfe}
body: {type: eccentric-plug, port_diameter: 3 in, stem_diameter: 0.75 in}
