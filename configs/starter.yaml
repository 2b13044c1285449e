# A plant to make your own. `valvetwin check FILE` validates it, and `valvetwin serve FILE` runs it.
# Quantities carry their units, US or metric. Pressures are gauge unless marked absolute (bara, psia).
version: 1
name: My plant
units: metric                         # what the protocols serve; or us

valves:
  # One valve, as its datasheet gives it. Any key but the tag may be left out: the preset fills it in.
  - tag: FV-101
    description: Feed water flow
    preset: globe                     # or ball, butterfly, piston, electric, shutdown, ...
    setpoint: 40 %                    # percent open; it starts settled here
    supply: 20 psi
    actuator:
      type: spring-diaphragm
      action: air-to-open             # fails closed; air-to-close fails open
      area: 100 in2
      travel: 1.5 in
      bench_set: 6-15 psi
    packing:
      friction: 23 lbf                # sliding friction, one way
    body:
      cv: 48                          # or kv
      characteristic: equal-percentage
      port_diameter: 2 in
    positioner:
      type: digital                   # or piezo, analog, pneumatic, none
    process:
      type: fixed                     # or pump, tank, header, exchanger, lag, none
      inlet: 3 barg
      outlet: 2.5 barg
    # To break it, take the # off the next three lines. `valvetwin faults` lists the others.
    # faults:
    #   packing-friction: 3
    #   supply-loss: {after: 10 min}

  # A level loop. Without the controller, the valve follows the setpoint that your DCS writes.
  - tag: LV-201
    description: Surge drum level
    setpoint: 70 %
    process: {type: tank, diameter: 1.2 m, height: 2 m, inflow: 10 m3/h, inlet: 2 barg, outlet: 1.5 barg}
    controller: {setpoint: 50 %}

  # Many valves alike: HV-301, HV-302 and HV-303.
  - {tag: "HV-{n}", first: 301, count: 3, preset: small-globe}
