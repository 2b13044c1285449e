# An electric gear drive on the 2 in globe.
preset: globe
actuator: {type: electric}
