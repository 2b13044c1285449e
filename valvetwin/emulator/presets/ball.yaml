# A 2 in ball valve on a spring-return rack and pinion.
preset: globe
actuator: {type: piston, area: 28 in2, travel: 2 in, drive: rack-and-pinion}
packing: {material: ptfe}
body: {type: ball, stem_diameter: 0.625 in}
process: {inlet: 5 barg, outlet: 4.5 barg}  # enough pressure that it does not cavitate wide open
