# A 4 in on/off shutdown ball valve, normally open, with a trip solenoid and a positioner for partial strokes.
preset: globe
setpoint: 100 %
actuator: {type: piston, area: 50 in2, travel: 3 in, drive: rack-and-pinion}
packing: {material: ptfe}
body: {type: ball, port_diameter: 4 in, stem_diameter: 1 in}
accessories: {trip_solenoid: true}
positioner: {on_off: true}
process: {inlet: 5 barg, outlet: 4.5 barg}  # enough pressure that it does not cavitate wide open
