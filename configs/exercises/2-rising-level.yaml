version: 1
title: The surge drum
briefing: >
  LV-201 lets water out of the surge drum, in cascade. Keep the level between 42 and 58 %. The unit upstream may change
  its rate, and you may ask it for another: set its feed above the faceplate.
duration: 5 min
handles:
  LV-201.load: Feed to the drum
limits:
  LV-201.process_value: {low: 42 %, high: 58 %}
causes:
  stuck: The stem is stuck
  air: The valve has lost air pressure
  transmitter: The level transmitter reads wrong
  tuning: The level controller is tuned too slowly
cases:
  - valve: LV-201
    cause: stuck
    steps:
      - {name: The stem of LV-201 seizes, inject: LV-201.stuck}
      - {name: The feed rises by 35 %, ramp: {LV-201.load: 135 %}, over: 5 s}
    explanation: >
      The output climbed and travel stood still, with a good supply and the actuator's pressure at its end: a seized stem.
      Only cutting the feed back to what the valve passes holds the level.
  - valve: LV-201
    cause: air
    steps:
      - {name: The air supply to LV-201 falls by 65 %, inject: {LV-201.supply-drop: {value: 65 %, ramp: 10 s}}}
      - {name: The feed rises by 35 %, ramp: {LV-201.load: 135 %}, over: 5 s}
    explanation: >
      Travel fell while the output climbed, and the supply gauge fell with it: the spring was closing the valve.
      Only cutting the feed back to what the valve passes holds the level.
lesson: >
  Compare output with travel. When the valve does not follow, no mode or tuning will help: find another handle on the
  process, and let the air gauges tell maintenance where to look.
