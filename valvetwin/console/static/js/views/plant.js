/** Every valve at a glance: cards with trends for a few, a list for many. */

import { h, setText } from "../lib/dom.js";
import { subscribe } from "../lib/stream.js";
import { BY_GRAVITY, healthSymbol } from "../widgets/health.js";
import { cards } from "./plant/cards.js";
import { list } from "./plant/list.js";
import { linkTo } from "./plant/summary.js";

const MOST_CARDS = 6;
const ABNORMAL = "abnormal";

/** It outlives the view, so that coming back from a valve finds the same rows. */
const filter = { text: "", health: null };

function passes(valve, health) {
  const isWanted = filter.health === null || (filter.health === ABNORMAL ? health > 0 : health === filter.health);
  return (
    isWanted &&
    filter.text
      .toLowerCase()
      .split(/\s+/)
      .every((word) => valve.searched.includes(word))
  );
}

function healthFilter(onChange) {
  const chips = [ABNORMAL, ...BY_GRAVITY].map((health) => {
    const count = h("span", { class: "value live" });
    const toggle = () => {
      filter.health = filter.health === health ? null : health;
      onChange();
    };
    const label = health === ABNORMAL ? "Abnormal" : healthSymbol(health).element;
    return { health, count, button: h("button", { type: "button", onclick: toggle }, label, count) };
  });
  function update(healths) {
    const counts = { 0: 0, 1: 0, 2: 0, 3: 0, 4: 0 };
    for (const digit of healths) counts[digit] += 1;
    counts[ABNORMAL] = healths.length - counts[0];
    for (const { health, count, button } of chips) {
      setText(count, String(counts[health]));
      button.setAttribute("aria-pressed", filter.health === health);
      button.hidden = health !== ABNORMAL && !counts[health] && filter.health !== health;
    }
  }
  return {
    element: h(
      "div",
      { class: "row", role: "group", "aria-label": "Status" },
      chips.map(({ button }) => button),
    ),
    update,
  };
}

function firstSteps({ tag }) {
  const step = (view, title, text) =>
    h("li", {}, h("a", { href: linkTo(view, tag) }, h("strong", {}, title), h("span", {}, text)));
  return h(
    "ol",
    { class: "first-steps", "aria-label": "First steps" },
    step("valve", `Move ${tag}`, "Change its setpoint, and watch the stem."),
    step("diagnostics", "Keep a baseline", "Run a signature while it is sound."),
    step("instructor", "Break it", "Tighten the packing, or cut the air."),
    step("diagnostics", "Diagnose it", "Run another, and read the findings."),
  );
}

export function mount(element, { plant }) {
  const valves = plant.valves.map((valve, index) => {
    return { ...valve, index, searched: `${valve.tag} ${valve.description} ${valve.preset}`.toLowerCase() };
  });
  const few = valves.length <= MOST_CARDS;
  const [display, chips] = [(few ? cards : list)(valves, plant.alerts), healthFilter(refresh)];
  const count = h("span", { class: "muted", role: "status" });
  const nothing = h("p", { class: "panel muted", hidden: true }, "No valve matches.");
  const search = h("input", {
    type: "search",
    value: filter.text,
    placeholder: "Search tag or description",
    "aria-label": "Search",
  });
  let [healths, shown] = ["", valves];

  function refresh() {
    filter.text = search.value;
    shown = valves.filter((valve) => passes(valve, Number(healths[valve.index])));
    const all = `${valves.length.toLocaleString("en")} valve${valves.length > 1 ? "s" : ""}`;
    setText(count, shown.length < valves.length ? `${shown.length.toLocaleString("en")} of ${all}` : all);
    nothing.hidden = shown.length > 0 || !healths;
    chips.update(healths);
    display.show(shown);
  }

  search.addEventListener("input", refresh);
  search.addEventListener("keydown", ({ key }) => {
    const found = shown.find(({ tag }) => tag.toLowerCase() === search.value.trim().toLowerCase()) ?? shown[0];
    if (key === "Enter" && found) location.hash = linkTo("valve", found.tag);
  });
  const toolbar = h("div", { class: "row toolbar" }, h("h1", {}, plant.name || "Plant"), search, count, chips.element);
  element.append(toolbar, ...(few ? [firstSteps(valves[0])] : []), nothing, display.element);
  refresh();
  const unsubscribe = subscribe({ health: true }, ({ health }) => {
    if (health === healths) return;
    healths = health;
    refresh();
  });
  return () => {
    unsubscribe();
    display.destroy();
  };
}
