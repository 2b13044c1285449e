# The valves and faults of `signatures`, each with a baseline, without which a change of friction cannot be told.
version: 1
name: Signatures with baselines
seed: 1
cases: 2000
record: {type: signature, baseline: true}
valve:
  preset: {choice: [small-globe, globe, large-globe]}
  setpoint: {uniform: [20 %, 80 %]}
  supply: {choice: [35 psi, 40 psi, 50 psi]}
  actuator:
    action: {choice: [air-to-open, air-to-close]}
    bench_set: {choice: [6-15 psi, 6-30 psi, 10-30 psi]}
  packing:
    friction: {log: [18 lbf, 200 lbf]}
    breakaway_ratio: {uniform: [1.1, 1.5]}
  body:
    characteristic: {choice: [linear, equal-percentage]}
  process:
    type: fixed
    inlet: {uniform: [2 barg, 3.5 barg]}
    outlet: {uniform: [1 barg, 1.7 barg]}
  sensors:
    travel: {noise: {log: [0.01 %, 0.1 %]}}
    pressure: {noise: {log: [0.4 mbar, 4 mbar]}}
    flow: {noise: {log: [0.1 %, 1 %]}}
classes:
  healthy: {weight: 4}
  packing-friction: {size: {log: [1.2, 5]}}
  loose-packing: {size: {uniform: [20 %, 90 %]}}
  stiction: {size: {log: [1 %, 20 %]}}
  bent-stem: {size: {log: [1.5, 6]}}
  spring-rate: {size: {uniform: [0.6, 0.95]}}
  bench-set-shift: {size: {choice: [{uniform: [-2 psi, -0.2 psi]}, {uniform: [0.2 psi, 2 psi]}]}}
  obstruction: {size: {log: [1 %, 20 %]}}
  seat-wear: {size: {log: [0.3 %, 4 %]}}
  feedback-backlash: {size: {log: [0.5 %, 6 %]}}
  travel-sensor-drift: {size: {choice: [{uniform: [-6 %, -0.5 %]}, {uniform: [0.5 %, 6 %]}]}}
