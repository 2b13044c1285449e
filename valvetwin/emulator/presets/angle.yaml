# A 2 in flow-to-close angle valve, on a stiff spring.
preset: globe
actuator: {bench_set: 6-30 psi}
body: {type: angle}
process: {inlet: 5 barg, outlet: 4.5 barg}  # enough pressure that it does not cavitate wide open
