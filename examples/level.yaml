# A test for an outside level controller, whose setpoint is 50 %. See docs/guide-dcs.md.
version: 1
name: Level control
plant:
  valves:
    - tag: LV-201
      setpoint: 50 %
      body: {characteristic: linear}
      process: {type: tank, role: outflow, diameter: 0.8 m, height: 1.5 m, level: 50 %}
duration: 5 min
record: [LV-201.setpoint, LV-201.travel]
steps:
  - name: The level stays clear of its alarms
    always: LV-201.process_value between 35 % and 65 %

  - at: 20 s
    name: The inflow rises by 40 %
    write: {LV-201.load: 140 %}
  - after: 1 min
    name: The level returns to its setpoint
    expect: LV-201.process_value = 50 % ± 1 %
    within: 150 s
    for: 1 min
