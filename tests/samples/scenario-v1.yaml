version: 1
name: Every key of version 1
description: Kept as it is, so that files of this version go on working.
plant:
  units: us
  valves: [{tag: FV-101, setpoint: 40 %}]
duration: 1 min
sample: 50 ms
record: [FV-101.pressure]
steps:
  - {note: Start}
  - {always: FV-101.health is not failure}
  - {at: 1 s, ramp: {FV-101.setpoint: 60 %}, over: 4 s}
  - {after: 4 s, expect: FV-101.travel between 59 % and 61 %, within: 5 s, for: 1 s}
  - {at: 12 s, write: {FV-101.setpoint: 50 %}, every: 1 s, for: 3 s}
  - {at: 20 s, replay: {file: scenario-v1.csv, time: Stamp, columns: {FV-101.setpoint: OP}}}
  - {name: Air fails, when: FV-101.travel > 70 %, held: 1 s, inject: {FV-101.supply-loss: {after: 1 s}}}
  - {expect: [FV-101.alerts.low_supply, FV-101.supply_pressure < 1 bar], within: 20 s}
  - {at: 50 s, clear: FV-101.supply-loss}
  - {when: FV-101.travel > 99 %, optional: true, write: {FV-101.mode: manual}}
  - {at: 0 s, never: FV-101.mode is manual, for: 1 min}
