version: 1
name: Sticking valve
description: Stiction makes a PI flow loop cycle about its setpoint, and the cycle stops when the valve is mended.
plant:
  valves:
    - tag: FV-101
      setpoint: 45 %
      body: {characteristic: linear}
      positioner: {type: none, output: 5-16 psi}
      controller: {setpoint: 15 m3/h, gain: 0.4, integral_time: 3 s}
duration: 12 min
record: [FV-101.loop_output, FV-101.travel]
steps:
  - at: 1 min
    name: The healthy loop holds its flow
    always: FV-101.flow = 15 m3/h ± 0.4 m3/h
    for: 1 min

  - at: 2 min
    inject: {FV-101.stiction: 15 %}
  - write: {FV-101.loop_setpoint: 16 m3/h}
  # Well after the step, the flow still jumps past the setpoint, one way and then the other.
  - at: 4 min
    when: FV-101.flow > 16.5 m3/h
    name: The flow jumps back below its setpoint
    expect: FV-101.flow < 15.5 m3/h
    within: 2 min

  - at: 8 min
    clear: FV-101.stiction
  - name: The mended loop settles
    expect: FV-101.flow = 16 m3/h ± 0.4 m3/h
    within: 2 min
    for: 2 min
