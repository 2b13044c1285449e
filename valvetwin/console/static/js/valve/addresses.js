/** Where each protocol's clients find this valve, and each of its points. */

import { valvePath } from "../lib/api.js";
import { h, panel } from "../lib/dom.js";
import { cells, scrollingTable } from "./table.js";

const HEADINGS = ["Point", "Access", "Modbus unit", "Table", "0-based", "Reference", "Type", "HART"];

/** For each server that may be running: its title, and how it names this valve. */
function reaching(tag, rows) {
  const units = [...new Set(rows.map((row) => row.modbus_unit).filter((unit) => unit !== null))];
  const modbus = units.length ? `unit ${units.join(", ")}` : "not in the register map";
  const { hart_poll_address: poll, hart_long_address: long, opcua_node: node, point, mqtt_state: state } = rows[0];
  const hart = `poll address ${poll ?? "none"}, long address ${long}`;
  return {
    modbus: ["Modbus TCP", modbus],
    "modbus-rtu": ["Modbus RTU", modbus],
    "modbus-rtu-tcp": ["RTU on TCP", modbus],
    opcua: ["OPC UA", `${node.slice(0, -point.length)}<point>`],
    hart: ["HART-IP", hart],
    "hart-serial": ["HART serial", hart],
    mqtt: ["MQTT", `${state}, ${state.replace(/state$/, "set/<point>")}`],
    http: ["HTTP", `/api${valvePath(tag)}`],
  };
}

function pointRow(row) {
  const bit = row.modbus_bit === null ? "" : `.${row.modbus_bit}`;
  const type = [row.modbus_type, row.modbus_order, scaling(row)].filter(Boolean).join(" ");
  const modbus = [row.modbus_unit, row.modbus_table, `${row.modbus_address}${bit}`, `${row.modbus_reference}${bit}`, type];
  const name = h("code", { title: row.description }, row.point);
  return cells(name, row.modbus_access ?? row.access, ...modbus.map((cell) => (row.modbus_table ? cell : "–")), row.hart_variable ?? "–");
}

function scaling({ modbus_factor: factor, modbus_offset: offset, modbus_eng_unit: unit }) {
  const scaled = factor !== 1 || offset;
  return [scaled && `× ${factor}`, offset && `${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`, unit && `in ${unit}`].filter(Boolean).join(" ");
}

export function addresses(valve, { servers, points }) {
  const running = Object.entries(reaching(valve.tag, points)).filter(([name]) => name in servers);
  const entries = running.map(([name, [title, valveAt]]) => [
    h("dt", {}, title),
    h("dd", {}, h("code", { class: "value" }, name === "http" ? location.origin : servers[name]), " ", h("code", {}, valveAt)),
  ]);
  const meant = points.filter((row) => row.point in valve.points || !row.opcua_node);
  const table = scrollingTable("Addresses of the points", HEADINGS, h("tbody", {}, meant.map(pointRow)));
  return panel("Addresses", h("dl", { class: "facts" }, entries), table);
}
