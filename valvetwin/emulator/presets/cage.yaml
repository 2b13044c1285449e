# A 3 in cage-guided globe with a balanced plug.
preset: globe
body: {type: cage, port_diameter: 3 in}
