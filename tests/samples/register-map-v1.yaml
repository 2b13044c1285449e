version: 1
addressing: 0-based
unit: 7
order: CDAB
registers:
  - {table: holding, address: 0, tag: FV-1, point: setpoint, type: int16, raw_range: [0, 27648]}
  - {table: holding, address: 1, tag: FV-2, point: setpoint, type: float32}
  - {table: holding, address: 3, point: spare, count: 2}
  - {table: holding, address: 5, tag: FV-1, point: setpoint, type: uint16, factor: 0.1, access: read}
  - {table: coil, address: 0, tag: FV-3, point: setpoint, range: [10, 90], unit: 8}
