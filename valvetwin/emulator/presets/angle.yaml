# A 2 in flow-to-close angle valve, on a stiff spring.
preset: globe
actuator: {bench_set: 6-30 psi}
body: {type: angle}
