# A 6 in butterfly on a double-acting rack and pinion.
preset: globe
actuator: {type: double-acting, area: 28 in2, travel: 3 in, drive: rack-and-pinion}
packing: {material: ptfe}
body: {type: butterfly, port_diameter: 6 in, stem_diameter: 1 in}
process: {inlet: 5 barg, outlet: 4.5 barg}  # enough pressure that it does not cavitate wide open
