# A hydraulic cylinder with a closed-centre spool, on the 2 in globe.
preset: globe
actuator: {type: hydraulic}
