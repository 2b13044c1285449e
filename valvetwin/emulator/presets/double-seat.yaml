# A 4 in double-seat globe.
preset: globe
body: {type: double-seat, port_diameter: 4 in}
