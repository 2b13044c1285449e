# The 19 DAMADICS faults in service: an hour of a flow loop, with the valve's own instruments sampled every second.
# The first 20 minutes are sound. Then the fault comes, at once or over 10 minutes.
# The list is that benchmark's; the valves, equations and sizes are ours.
version: 1
name: DAMADICS faults in service
seed: 1
cases: 480
record: {type: loop, duration: 1 h, instruments: true}
valve:
  preset: {choice: [small-globe, globe, large-globe]}
  setpoint: {uniform: [55 %, 75 %]}
  supply: {choice: [35 psi, 40 psi, 50 psi]}
  actuator:
    action: {choice: [air-to-open, air-to-close]}
    bench_set: {choice: [6-15 psi, 6-30 psi, 10-30 psi]}
  packing:
    friction: {log: [18 lbf, 100 lbf]}
    breakaway_ratio: {uniform: [1.1, 1.5]}
  body:
    characteristic: {choice: [linear, equal-percentage]}
  process:
    type: fixed
    inlet: {uniform: [2.5 barg, 3.5 barg]}
    outlet: {uniform: [1 barg, 1.7 barg]}
    disturbance: {wander: {log: [0.2 %, 1 %]}}
  sensors:
    travel: {noise: {log: [0.01 %, 0.1 %]}}
    pressure: {noise: {log: [0.4 mbar, 4 mbar]}}
    flow: {noise: {log: [0.1 %, 1 %]}}
operator: {step: 6 %, every: 2 min}
classes:
  healthy: {weight: 5}
  clogging:                                                                               # f1
    size: {log: [5 %, 50 %]}
    onset: &onset {uniform: [20 min, 35 min]}
    ramp: &ramp {choice: [0 s, 10 min]}
  deposits: {size: {log: [2 %, 20 %]}, onset: *onset, ramp: *ramp}                        # f2
  erosion: {size: {log: [1 %, 15 %]}, onset: *onset, ramp: *ramp}                         # f3
  packing-friction: {size: {log: [1.3, 6]}, onset: *onset, ramp: *ramp}                   # f4
  external-leak: {size: {log: [0.5 %, 10 %]}, onset: *onset, ramp: *ramp}                 # f5
  seat-leak: {size: {log: [0.3 %, 8 %]}, onset: *onset, ramp: *ramp}                      # f6
  flashing: {size: {uniform: [85 %, 99 %]}, onset: *onset, ramp: *ramp}                   # f7
  bent-stem: {size: {log: [1.5, 8]}, onset: *onset, ramp: *ramp}                          # f8
  actuator-leak: {size: {log: [0.3 mm, 1.2 mm]}, onset: *onset, ramp: *ramp}              # f9
  diaphragm-leak: {size: {log: [0.3 mm, 1.2 mm]}, onset: *onset, ramp: *ramp}             # f10
  spring-rate: {size: {uniform: [0.6, 0.95]}, onset: *onset, ramp: *ramp}                 # f11
  ip-drift: {size: {log: [4 %, 30 %]}, onset: *onset, ramp: *ramp}                        # f12
  travel-sensor-drift: {size: {log: [1 %, 8 %]}, onset: *onset, ramp: *ramp}              # f13
  pressure-sensor-drift: {size: {log: [0.02 bar, 0.3 bar]}, onset: *onset, ramp: *ramp}   # f14
  feedback-backlash: {size: {log: [0.5 %, 6 %]}, onset: *onset, ramp: *ramp}              # f15
  supply-drop: {size: {uniform: [10 %, 50 %]}, onset: *onset, ramp: *ramp}                # f16
  line-pressure: {size: {log: [0.2 bar, 1.5 bar]}, onset: *onset, ramp: *ramp}            # f17
  open-bypass: {size: {log: [3 %, 40 %]}, onset: *onset, ramp: *ramp}                     # f18
  flow-sensor-drift: {size: {log: [3 %, 30 %]}, onset: *onset, ramp: *ramp}               # f19
