# Closed loops as a historian keeps them: sticking valves, healthy ones, and what fools a stiction detector.
version: 1
name: Stiction and its look-alikes
seed: 1
cases: 384
record: {type: loop, duration: 2 h, settling: 5 min}
valve:
  preset: globe
  setpoint: {uniform: [35 %, 70 %]}
  supply: 35 psi
  packing: {friction: {log: [1 lbf, 6 lbf]}, breakaway_ratio: {uniform: [1, 1.2]}}
  body:
    characteristic: {choice: [linear, equal-percentage]}
    leakage_class: II                        # without a positioner, the seat load is too light for class IV
  positioner:                                # a good positioner hides most stiction from its loop
    weights: [6, 4, 1, 1]
    choice:
      - {type: none, output: 5-17 psi}
      - {type: pneumatic, open_loop_gain: {log: [5, 15]}}
      - {type: analog}
      - {type: digital}
  process:
    weights: [4, 2, 2, 2]
    choice:
      - type: fixed
        inlet: {uniform: [1.5 barg, 3 barg]}
        transmitter: &transmitter {lag: {log: [2 s, 8 s]}, noise: {log: [0.02 %, 0.3 %]}}
        disturbance: &wander {wander: {log: [0.05 %, 0.6 %]}, wander_time: {log: [1 min, 10 min]}}
      - type: tank
        diameter: {uniform: [0.4 m, 0.9 m]}
        height: 1 m
        transmitter: *transmitter
        disturbance: *wander
      - type: header
        inlet: 4 barg
        pressure: 2.5 barg
        volume: {log: [2 m3, 15 m3]}
        transmitter: *transmitter
        disturbance: *wander
      - type: exchanger
        time_constant: {log: [10 s, 40 s]}
        dead_time: {log: [2 s, 10 s]}
        transmitter: *transmitter
        disturbance: *wander
tuning:
  gain: {log: [1.3, 2.5]}
  integral_time: {log: [0.4, 0.8]}
operator:
  weights: [4, 1, 1]
  choice: [{}, {step: 2 %, every: 20 min}, &large {step: {log: [5 %, 20 %]}, every: 45 min}]
historian:
  period: {choice: [1 s, 2 s, 5 s, 10 s, 30 s, 60 s], weights: [2, 2, 3, 4, 1, 1]}
  resolution: {choice: [0 %, 0.01 %, 0.1 %]}
  compression:
    type: {choice: [none, exception, swinging-door], weights: [2, 1, 1]}
    deviation: {log: [0.02 %, 0.3 %]}
classes:
  healthy: {weight: 2, operator: {choice: [{}, *large]}}
  stiction:
    weight: 4
    size: {log: [4 %, 25 %]}
    onset: {choice: [0 s, {uniform: [5 min, 15 min]}], weights: [3, 1]}
    valve:
      packing: {friction: {log: [3 lbf, 20 lbf]}}
      positioner:
        weights: [12, 3, 1]
        choice: [{type: none, output: 5-17 psi}, {type: pneumatic, open_loop_gain: {log: [5, 10]}}, {type: digital}]
    tuning: {gain: {log: [1.8, 3]}, integral_time: {log: [0.2, 0.5]}}   # brisk, or a cycle outlasts the record
  tight-tuning:
    tuning: {integral_time: {log: [0.015, 0.06]}, swing: {log: [2 %, 10 %]}}
  oscillating-disturbance:
    valve: {process: {disturbance: {amplitude: {log: [4 %, 20 %]}, period: {log: [40 s, 5 min]}}}}
  noisy-sensor:
    valve: {process: {transmitter: {noise: {log: [0.7 %, 3 %]}}}}
  quantised-sensor:                          # the controller sees the steps too, and hunts between two of them
    valve: {process: {transmitter: {resolution: {log: [0.3 %, 2 %]}, noise: 0.02 %}}}
