# A double-acting cylinder on the 2 in globe.
preset: globe
actuator: {type: double-acting}
