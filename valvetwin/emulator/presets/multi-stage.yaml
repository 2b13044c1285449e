# A 2 in multi-stage trim that drops 45 bar without cavitation damage.
preset: globe
actuator: {bench_set: 14-30 psi}
body: {type: multi-stage}
process: {inlet: 60 barg, outlet: 15 barg}
