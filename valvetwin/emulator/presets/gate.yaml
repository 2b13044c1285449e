# A 4 in gate valve on an electric drive.
preset: globe
actuator: {type: electric, travel: 4 in, stroke_time: 40 s}
packing: {material: graphite}
body: {type: gate, port_diameter: 4 in, stem_diameter: 0.75 in}
process: {inlet: 5 barg, outlet: 4.5 barg}  # enough pressure that it does not cavitate wide open
