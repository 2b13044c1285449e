# The 19 faults of the DAMADICS actuator benchmark, each as a signature with flow and a baseline of the same valve.
# The list is that benchmark's; the valves, equations and sizes are ours.
version: 1
name: DAMADICS faults
seed: 1
cases: 1200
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
  healthy: {weight: 5}
  clogging: {size: {log: [5 %, 50 %]}}                          # f1
  deposits: {size: {log: [2 %, 20 %]}}                          # f2
  erosion: {size: {log: [1 %, 15 %]}}                           # f3
  packing-friction: {size: {log: [1.3, 6]}}                     # f4
  external-leak: {size: {log: [0.5 %, 10 %]}}                   # f5
  seat-leak: {size: {log: [0.3 %, 8 %]}}                        # f6
  flashing: {size: {uniform: [85 %, 99 %]}}                     # f7
  bent-stem: {size: {log: [1.5, 8]}}                            # f8
  actuator-leak: {size: {log: [0.3 mm, 1.2 mm]}}                # f9
  diaphragm-leak: {size: {log: [0.3 mm, 1.2 mm]}}               # f10
  spring-rate: {size: {uniform: [0.6, 0.95]}}                   # f11
  ip-drift: {size: {log: [4 %, 30 %]}}                          # f12
  travel-sensor-drift: {size: {log: [1 %, 8 %]}}                # f13
  pressure-sensor-drift: {size: {log: [0.02 bar, 0.3 bar]}}     # f14
  feedback-backlash: {size: {log: [0.5 %, 6 %]}}                # f15
  supply-drop: {size: {uniform: [10 %, 50 %]}}                  # f16
  line-pressure: {size: {log: [0.2 bar, 1.5 bar]}}              # f17
  open-bypass: {size: {log: [3 %, 40 %]}}                       # f18
  flow-sensor-drift: {size: {log: [3 %, 30 %]}}                 # f19
