version: 1
title: The product runs warm
briefing: >
  You have just taken over the shift. TV-301 cools the product, which must leave between 50 and 58 °C.
  Look over your loops, and keep it there.
duration: 5 min
setup:
  - write: {TV-301.loop_mode: manual}
  - write: {TV-301.setpoint: 48.5 %}
limits:
  TV-301.process_value: {low: 50 °C, high: 58 °C}
causes:
  manual: The valve is healthy; the load changed while the loop was in manual
  stuck: The stem is stuck
  air: The air supply is failing
  tuning: The controller is tuned too slowly
cases:
  - valve: TV-301
    cause: manual
    steps:
      - name: Production rises by 35 %
        ramp: {TV-301.load: 135 %}
        over: 15 s
    explanation: >
      The last shift left TV-301 in manual. When production rose, the output stayed flat and travel sat on it.
      The valve did what it was told. Auto, or more output, brings the temperature back.
lesson: >
  Check the mode before you blame the valve. If the process moves and the output does not, nothing is controlling it.
