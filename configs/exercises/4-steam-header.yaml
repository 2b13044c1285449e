version: 1
title: A quiet shift on the steam header
briefing: >
  PV-401 lets steam down into the low-pressure header, whose users need between 3.2 and 3.8 bar.
  Keep it there. Do not count on an alarm.
duration: 4 min
limits:
  PV-401.process_value: {low: 3.2 barg, high: 3.8 barg}
causes:
  high: The pressure transmitter reads high
  low: The pressure transmitter reads low
  seat: The seat leaks
  demand: The valve is healthy; the users' demand has changed
cases:
  - valve: PV-401
    cause: high
    steps:
      - {name: The transmitter drifts up by 0.6 bar, inject: {PV-401.transmitter-drift: {value: 10 %, ramp: 60 s}}}
    explanation: >
      The controller held the reading at its setpoint by closing the valve, while the outlet gauge fell away from it.
      Raise the setpoint by the difference, or run in manual by the gauge.
  - valve: PV-401
    cause: low
    steps:
      - {name: The transmitter drifts down by 0.6 bar, inject: {PV-401.transmitter-drift: {value: -10 %, ramp: 60 s}}}
    explanation: >
      The controller held the reading at its setpoint by opening the valve, while the outlet gauge climbed away from it.
      Lower the setpoint by the difference, or run in manual by the gauge.
lesson: >
  A controller holds the reading, not the process, so a drifting transmitter draws a flat line. When the output moves
  for no reason that you know, check the reading against a second instrument.
