# A 2 in spring-loaded check valve on a pump's discharge.
preset: globe
actuator: {type: check, travel: 15 mm}
packing: {friction: 10 N}
body: {cv: 70, characteristic: linear, balanced: true}
process: {type: pump, curve: [[0 m3/h, 4 bar], [40 m3/h, 3 bar]], pipe_loss: [30 m3/h, 1 bar], backpressure: 2 barg}
