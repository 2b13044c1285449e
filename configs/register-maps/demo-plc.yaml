# The demo plant as a PLC with integer analog channels would see it:
#   valvetwin serve --modbus-map configs/register-maps/demo-plc.yaml
version: 1
addressing: 40001
unit: 1
order: CDAB
registers:
  - {address: 40001, tag: FV-101, point: setpoint, type: int16, raw_range: 0-27648}
  - {address: 40002, tag: LV-201, point: setpoint, type: int16, raw_range: 6400-32000}
  - {address: 40003, tag: TV-301, point: setpoint, type: float32}
  # These two valves follow their local controllers until the PLC writes 0, manual, here.
  - {address: 40005, tag: LV-201, point: loop_mode, type: uint16}
  - {address: 40006, tag: TV-301, point: loop_mode, type: uint16}

  - {address: 30001, tag: FV-101, point: travel, type: int16, raw_range: 0-27648}
  - {address: 30002, tag: LV-201, point: travel, type: int16, raw_range: 6400-32000}
  - {address: 30003, tag: TV-301, point: travel, type: float32}
  - {address: 30005, point: spare, count: 6}
  - {address: 30011, tag: FV-101, point: pressure, type: uint16, factor: 0.01, eng_unit: psi}
  - {address: 30012, tag: FV-101, point: flow, type: int16, raw_range: 0-27648, range: 0-200, eng_unit: gpm}
  - {address: 30013, tag: FV-101, point: travel.quality, type: uint16}
  - {address: 30014, bit: 0, tag: FV-101, point: alerts.deviation}
  - {address: 30014, bit: 1, tag: FV-101, point: alerts.low_supply}

  - {address: 10001, tag: FV-101, point: closed}
  - {address: 10002, tag: FV-101, point: open}
  - {address: 00001, tag: FV-101, point: mode.manual}
  - {address: 00002, tag: FV-101, point: mode.auto}
