version: 1
title: Is it the tuning or the valve?
briefing: >
  FV-101 was tuned very tightly last week, and its packing is old. Keep the flow between 20.5 and 23.5 m³/h.
  If the loop starts to cycle, find out which is to blame.
duration: 4 min
setup:
  - write: {FV-101.setpoint: 90 %, FV-101.loop_setpoint: 22 m3/h}
  # The friction alert is set out of reach, or it would answer the question.
  - write: {FV-101.loop_gain: 1.5, FV-101.loop_integral_time: 0.25 s, FV-101.friction_limit: 100 kN}
  - {after: 15 s, write: {FV-101.loop_mode: auto}}
limits:
  FV-101.process_value: {low: 20.5 m3/h, high: 23.5 m3/h}
causes:
  tuning: The controller is tuned too tightly
  stiction: The stem sticks and jumps
  air: The air supply is failing
  transmitter: The flow transmitter reads wrong
cases:
  - valve: FV-101
    cause: tuning
    steps:
      - name: The line pressure rises by 2.5 bar, and the loop's gain with it
        inject: {FV-101.line-pressure: 2.5 bar}
    explanation: >
      With more pressure, each percent of travel moved more flow, and the tight tuning became unstable. In manual, travel
      followed every small step at once. A gain of 0.5 with an integral time of 2.5 s holds the flow in auto.
  - valve: FV-101
    cause: stiction
    steps:
      - {name: The stem of FV-101 starts to stick, inject: {FV-101.stiction: 25 %}}
    explanation: >
      The stem stuck until the pressure had built up, and then jumped too far. In manual, travel ignored small steps or
      followed them late. Slower tuning only slows the cycle: hold the flow in manual, and have the packing seen to.
lesson: >
  Put the loop in manual, and step the output by half a percent a few times. If travel follows each step at once, the
  valve is sound and the tuning is at fault. If it waits and then jumps, it is the valve, and no tuning will cure it.
