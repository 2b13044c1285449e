# A stepper drive on the 2 in globe.
preset: globe
actuator: {type: stepper}
