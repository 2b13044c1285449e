version: 1
name: Split range
description: One controller heats above 12 mA and cools below it. The two valves must hand over without fighting.
plant:
  valves:
    - tag: TV-401A
      description: Hot water
      body: {characteristic: linear}
      positioner: {split_range: 12-20 mA}
      process: {type: exchanger, stream: 20 m3/h, stream_temperature: 40 °C, ua: 40 kW/K}
      controller: {setpoint: 55 °C}
    - tag: TV-401B
      description: Chilled water
      body: {characteristic: linear}
      positioner: {split_range: 4-12 mA, reverse: true}
      process: {shared_with: TV-401A, medium_temperature: 5 °C}
duration: 40 min
record: [TV-401A.loop_output]
steps:
  - name: Heating and cooling are never open together
    never: [TV-401A.travel > 3 %, TV-401B.travel > 3 %]
  - name: Heating alone holds 55 °C
    expect: [TV-401A.process_value = 55 °C ± 0.5 °C, TV-401B.travel < 0.5 %]
    within: 12 min
    for: 2 min

  - at: 15 min
    ramp: {TV-401A.loop_setpoint: 30 °C}
    over: 5 min
  - name: Cooling alone holds 30 °C
    expect: [TV-401A.process_value = 30 °C ± 0.5 °C, TV-401A.travel < 0.5 %]
    within: 20 min
    for: 5 min
