version: 1
title: Feed water
briefing: Keep the feed between 9 and 11 m³/h.
duration: 2 min
quiet: 10-20 s
setup:
  - write: {FV-101.setpoint: 65 %}
handles:
  FV-101.load: Pump head
limits:
  FV-101.process_value: {low: 9 m3/h, high: 11 m3/h}
causes:
  trim: The trim is partly blocked
  air: The air supply is failing
cases:
  - valve: FV-101
    cause: trim
    steps:
      - {name: Debris blocks the trim, inject: {FV-101.clogging: 35 %}}
    explanation: Travel and the inlet pressure held, and the flow fell.
lesson: Flow takes both an opening and a pressure drop.
