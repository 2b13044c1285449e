version: 1
name: Lost master
description: The master stops writing. The watchdog must take the valve to its preset, and give it back afterwards.
plant: demo
duration: 2 min
steps:
  - write: {FV-101.watchdog_time: 5 s, FV-101.watchdog_action: preset, FV-101.watchdog_preset: 20 %}
  - write: {FV-101.setpoint: 60 %}
    every: 1 s
    for: 30 s
  - name: No trip while the master writes, nor before the watchdog's time
    never: FV-101.alerts.watchdog
    for: 34.5 s

  - at: 30 s
    expect: FV-101.alerts.watchdog
    within: 5.5 s
  - when: FV-101.alerts.watchdog
    expect: [FV-101.travel = 20 % ± 1 %, FV-101.health is out of specification]
    within: 15 s
    for: 20 s

  - at: 80 s
    write: {FV-101.setpoint: 60 %}
    every: 1 s
  - expect: [FV-101.travel = 60 % ± 1 %, FV-101.health is normal]
    within: 15 s
    for: 20 s
