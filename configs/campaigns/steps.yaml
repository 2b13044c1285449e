# A step study with its baseline, for the faults that show in how a valve answers: dead time, speed and overshoot.
version: 1
name: Step studies
seed: 1
cases: 400
record: {type: step, baseline: true, sizes: [0.5 %, 2 %, 10 %]}
valve:
  preset: {choice: [small-globe, globe, large-globe]}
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
    travel: {noise: {log: [0.01 %, 0.05 %]}}
    pressure: {noise: {log: [0.4 mbar, 4 mbar]}}
    flow: {noise: {log: [0.1 %, 0.5 %]}}
classes:
  healthy: {weight: 3}
  hunting: {fault: bad-tuning, size: {log: [3, 20]}}
  sluggish: {fault: bad-tuning, size: {log: [0.1, 0.5]}}
  packing-friction: {size: {log: [1.5, 6]}}
  stiction: {size: {log: [2 %, 20 %]}}
  lost-motion: {size: {log: [0.5 %, 5 %]}}
  feedback-backlash: {size: {log: [0.5 %, 5 %]}}
  restricted-supply: {size: {uniform: [50 %, 90 %]}}
  actuator-leak: {size: {log: [0.5 mm, 1.2 mm]}}
