version: 1
name: Air failure
description: The instrument air header fails. Each valve must go to its fail position and say why, and then recover.
plant: demo
duration: 5 min
record: [FV-101.supply_pressure, FV-101.pressure]
steps:
  - never: FV-101.alerts.low_supply
    for: 9 s

  - at: 10 s
    inject: [FV-101.supply-loss, LV-201.supply-loss, TV-301.supply-loss, PV-401.supply-loss]
  - expect: FV-101.alerts.low_supply
    within: 20 s
  - name: Feed, drain and steam fail shut
    expect: [FV-101.travel < 1 %, LV-201.travel < 1 %, PV-401.travel < 1 %]
    within: 60 s
    for: 10 s
  - name: Cooling water fails open
    expect: TV-301.travel > 99 %
    within: 60 s
    for: 10 s
  - name: The drum does not overflow
    never: LV-201.process_value > 90 %

  - at: 90 s
    clear: [FV-101, LV-201, TV-301, PV-401]
  - expect: [FV-101.travel = 40 % ± 1 %, not FV-101.alerts.low_supply]
    within: 30 s
    for: 30 s
  - name: Steam comes back
    expect: PV-401.process_value > 3.3 barg
    within: 90 s
    for: 90 s
  - name: The header does not lift a relief valve set at 4.5 barg
    never: PV-401.process_value > 4.5 barg
