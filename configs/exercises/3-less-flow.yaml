version: 1
title: Same travel, less flow
briefing: >
  FV-101 is in manual, passing about 10 m³/h of feed water. Keep the flow between 9 and 11 m³/h.
  If it changes, find out why before you call anyone out.
duration: 3 min
setup:
  - write: {FV-101.setpoint: 65 %}
limits:
  FV-101.process_value: {low: 9 m3/h, high: 11 m3/h}
causes:
  trim: The trim is partly blocked
  pump: The valve is healthy; the pump has lost pressure
  air: The air supply is failing
  stiction: The stem sticks and jumps
cases:
  - valve: FV-101
    cause: trim
    steps:
      - {name: Debris blocks 35 % of the trim, inject: {FV-101.clogging: {value: 35 %, ramp: 15 s}}}
    explanation: >
      Travel held and the inlet pressure did not fall, yet less came through, so the opening itself had shrunk.
      More output, or auto, makes up for it until the trim is cleaned.
  - valve: FV-101
    cause: pump
    steps:
      - {name: The pump loses 0.5 bar, inject: {FV-101.line-pressure: {value: -0.5 bar, ramp: 15 s}}}
    explanation: >
      Travel held, and the inlet pressure fell together with the flow, so the valve had less to work with.
      More output, or auto, makes up for it.
lesson: >
  Flow takes both an opening and a pressure drop. When travel has not moved, the line's gauges tell you which was lost.
