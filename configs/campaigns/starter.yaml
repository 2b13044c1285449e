# A first data set, made in seconds: valvetwin dataset starter --out data. Copy it to start your own.
version: 1
name: Starter
seed: 1
cases: 60
record: {type: signature, baseline: true}
valve:                                       # a plant file's keys; any value may be a choice or a range
  preset: {choice: [small-globe, globe]}
  packing: {friction: {log: [18 lbf, 80 lbf]}}
  sensors: {pressure: {noise: {uniform: [0.4 mbar, 2 mbar]}}}
classes:                                     # `valvetwin faults` lists the faults and their sizes
  healthy: {weight: 2}
  packing-friction: {size: {uniform: [1.5, 4]}}
  bench-set-shift: {size: {uniform: [-2 psi, -0.5 psi]}}
  spring-rate: {size: {uniform: [0.6, 0.9]}}
