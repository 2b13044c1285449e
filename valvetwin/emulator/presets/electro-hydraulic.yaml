# A self-contained electro-hydraulic actuator with a return spring, on the 2 in globe.
preset: globe
actuator: {type: electro-hydraulic}
