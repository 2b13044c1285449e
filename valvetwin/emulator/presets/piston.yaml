# A spring-return piston on the 2 in globe.
preset: globe
actuator: {type: piston}
