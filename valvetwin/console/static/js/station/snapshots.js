/** Saving the plant under a name, and going back to it. */

import { api } from "../lib/api.js";
import { h, outcome } from "../lib/dom.js";
import { clockTime } from "../lib/format.js";
import { form, localTime } from "../widgets/parts.js";

export function snapshotPanel() {
  const name = h("input", { required: true, maxlength: 80, placeholder: "Name, such as Start of lesson 2", "aria-label": "Snapshot name" });
  const [list, done, result] = [h("ul", { class: "choices" }), h("p", { class: "hint", role: "status" }), outcome()];
  let kept = [];

  async function act(request, said) {
    done.textContent = "";
    if (await result.attempt(request)) done.textContent = said;
  }

  function show(snapshots) {
    kept = snapshots;
    list.replaceChildren(...(kept.length ? kept.map(line) : [h("li", { class: "muted" }, "None yet. A snapshot holds every valve's state, settings and faults, and survives a restart.")]));
  }

  function save() {
    const wanted = name.value.trim();
    const replace = kept.some((snapshot) => snapshot.name === wanted);
    if (replace && !confirm(`Replace the snapshot “${wanted}”?`)) return;
    act(() => api.post("/snapshots", { name: wanted, replace }).then(show), `Saved “${wanted}”.`);
  }

  function line({ name: label, saved, time, problem }) {
    const restore = () => act(() => api.post("/snapshots/restore", { name: label }), `Restored “${label}”.`);
    const remove = () =>
      confirm(`Delete the snapshot “${label}”?`) &&
      act(() => api.delete(`/snapshots?${new URLSearchParams({ name: label })}`).then(show), `Deleted “${label}”.`);
    return h(
      "li",
      {},
      h("div", {}, h("strong", {}, label), h("p", { class: "hint" }, problem ?? `Plant time ${clockTime(time)}, saved ${localTime(saved)}`)),
      h("button", { onclick: restore, disabled: Boolean(problem), "aria-label": `Restore ${label}` }, "Restore"),
      h("button", { onclick: remove, "aria-label": `Delete ${label}` }, "Delete"),
    );
  }

  result.attempt(() => api.get("/snapshots").then(show));
  return h("div", { class: "stack" }, form(save, h("div", { class: "inline" }, name, h("button", {}, "Save"))), result.element, done, list);
}
