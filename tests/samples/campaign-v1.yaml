version: 1
name: Sample
seed: 3
cases: 3
record: {type: loop, duration: 2 min, settling: 10 s}
valve:
  setpoint: {uniform: [40 %, 60 %]}
  packing: {friction: {log: [40 N, 20 lbf]}}
  process: {choice: [fixed, lag], weights: [2, 1]}
tuning: {gain: {log: [0.8, 1.2]}, integral_time: 1}
operator: {step: 2 %, every: 1 min}
historian:
  period: 2 s
  resolution: 0.01 %
  compression: {type: swinging-door, deviation: 0.05 %, longest: 1 min}
classes:
  healthy:
  gummed: {fault: stiction, weight: 2, size: {uniform: [5 %, 10 %]}, onset: {uniform: [20 s, 1 min]}, ramp: 10 s}
  noisy-sensor: {valve: {process: {transmitter: {noise: 2 %}}}}
