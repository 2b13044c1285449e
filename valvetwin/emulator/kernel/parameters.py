"""The numbers that describe a valve's hardware and its process."""


class Parameters:
    """The hardware. Built from the datasheet; only a fault changes it."""

    # Actuator. Position counts from the seat; extension from the end where the spring is slackest.
    area: float
    thrust_area: float
    rated_low: float
    rated_span: float  # of the bench set on the nameplate, Pa
    stroke: float
    air_sign: float  # +1 where air opens the valve, -1 where it closes it
    shut_extension: float
    dead_volume: float
    preload: float
    spring_rate: float
    mass: float
    stop_stiffness: float
    needs_drive: float  # whether it has any part of drives.py,
    needs_fittings: float  # or of fittings.py

    # Actuators other than one air chamber. Their `area` is zero unless they work on air.
    drive_kind: float
    double_acting: float
    powered: float
    idle_opening: float  # what the servo's output falls to without its signal: -1 to vent, or 0 to stay put
    rated_thrust: float
    drive_stiffness: float
    damping: float
    opening_speed: float
    closing_speed: float
    step_length: float
    duty_cycle: float
    piston_area: float
    piston_leak: float  # a conductance, across an air cylinder
    oil_leak: float  # this and the next two in m/s for each N
    centre_leak: float
    dump_leak: float
    centre_unloads: float
    senses_inlet: float
    senses_outlet: float
    pop: float  # share by which a relief valve's area grows as it lifts

    # Accessories
    booster_ratio: float
    booster_threshold: float
    trip_ratio: float
    solenoid_stuck: float
    lock_up_pressure: float
    tank_volume: float
    tank_trip_pressure: float
    has_handwheel: float

    # Packing
    sliding_friction: float
    breakaway_friction: float
    stribeck_speed: float
    viscous_friction: float
    release_rate: float  # 1/m: how soon sliding makes the packing let go
    setting_rate: float  # 1/s: how soon rest makes it take hold
    binding: float  # friction added at full travel, as a share of the whole
    packing_wear_rate: float  # share of its life for each cycle

    # Air supply and relay
    regulator_setting: float  # gauge
    regulator_droop: float  # Pa per m³/s of free air drawn
    fill_conductance: float  # ISO 6358 sonic conductance, m³/(s·Pa)
    vent_conductance: float
    leak_conductance: float
    pilot_offset: float
    relay_feedback: float  # opening lost per Pa of output: what makes a bare I/P a pressure regulator

    # Body
    unbalance_open: float  # m² that the pressure drop lifts, with the plug far from the seat
    unbalance_shut: float  # and on the seat; both negative where the flow tends to close
    per_approach: float  # 1/m: the inverse of the lift over which the one turns into the other
    stem_area: float
    flow_to_open: float
    rated_flow_area: float  # m³/s of unit-density liquid per √Pa at full travel
    flow_curve: float  # row in the table of curves
    recovery_squared: float  # FL²
    obstruction: float  # this and the next three in m
    seat_recession: float
    plug_play: float
    deposit: float
    clogging: float  # this and the next four as shares of rated capacity
    erosion: float
    seat_leak: float
    external_leak: float
    bypass: float
    arm: float  # m of stroke for each radian of a quarter-turn valve; else 0
    has_lever: float
    torque_curve: float
    torque_volume: float  # peak dynamic torque for each Pa of drop
    seat_torque: float
    drag_area: float  # friction for each Pa of drop, on a gate's seat or a shaft's bearings
    three_way: float
    class_leak: float  # the share that a healthy seat passes
    seat_wear_rate: float  # share of its life for each landing

    # Line
    line_inlet: float
    line_outlet: float
    density: float  # of a liquid
    gas_density: float  # kg/m³ for each Pa; 0 for a liquid
    choke_ratio: float  # Fγ·xT
    flow_scale: float  # flow as it is measured, in SI, for each kg/s
    full_flow: float  # kg/s, wide open
    damage_factor: float
    damage_slope: float
    vapour_pressure: float
    critical_pressure: float

    # Process. Its variable, `stock`, is a level in %, a gauge pressure, a temperature, or a lag's percent.
    process_kind: float
    members: float  # how many valves share it, from this one on; 0 where an earlier valve keeps it
    role: float  # +1 where opening raises the variable, -1 where it lowers it
    holdup: float  # kg for each unit of the variable
    full_head: float
    design_pressure: float
    free_inflow: float  # kg/s that no valve controls
    free_outflow: float
    pump_curve: float
    pump_head: float
    pump_flow_squared: float
    pipe_resistance: float
    stream_rate: float  # W/K
    conductance: float  # UA
    medium_temperature: float
    latent_heat: float
    process_gain: float
    process_bias: float
    process_lag: float
    dead_time: float
    delay_row: float
    swing: float
    swing_period: float
    wander_size: float
    wander_time: float

    # Transmitter and controller
    range_low: float
    range_high: float
    flow_span: float
    transmitter_lag: float
    transmitter_noise: float
    transmitter_resolution: float
    transmitter_offset: float
    line_noise: float
    has_controller: float
    has_master: float
    split_with_owner: float
    loop_measures: float
    loop_sign: float
    loop_low: float
    loop_high: float

    # Positioner, as built
    has_positioner: float
    gain_factor: float
    positioner_kind: float
    falls_back: float
    pressure_gain: float  # a mechanical positioner's, in Pa for each percent of error
    input_lag: float
    bleed: float  # a conductance
    loop_open: float
    input_curve: float  # row in the table of curves
    current_at_shut: float
    current_at_open: float
    output_at_shut: float  # a bare I/P's range, gauge
    output_at_open: float
    vent_gain_ratio: float  # evens out the speeds of filling and venting
    hold_gain: float  # relay opening per Pa that the held pressure strays
    least_error: float  # % that a smaller error counts as, so that the stem keeps sliding until it arrives
    most_widening: float  # % that the dead zone may grow by
    rated_slack: float  # Pa by which a healthy valve's pressure must turn round before the stem does
    air_capacity: float  # J/s that the open relay delivers at mid-stroke

    # Sensors
    noise_seed: float  # a whole number below 2**52
    travel_noise: float
    travel_resolution: float
    pressure_noise: float
    pressure_resolution: float
    flow_noise: float  # share of the reading
    flow_resolution: float
    linkage_play: float
    travel_offset: float
    pressure_offset: float
    flow_error: float
    travel_sensor_open: float  # 1 when its wire has broken
    pressure_sensor_open: float

    # Feedback
    closed_below: float
    open_above: float
    failure_current: float
    counter_dead_band: float
