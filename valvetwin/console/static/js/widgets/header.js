/** The top of every page: the plant's name, its clock, and the state of the connection. */

import { api, plantOutline, setToken } from "../lib/api.js";
import { h, setText } from "../lib/dom.js";
import { clockTime, quantity } from "../lib/format.js";
import { subscribe, watchConnection } from "../lib/stream.js";

const RETRY_MS = 1000;

function clock() {
  const time = h("span", { class: "value live", title: "Simulated time" });
  const [pace, notice] = [h("span", { class: "live" }), h("span", { class: "badge" })];
  subscribe({}, ({ clock: { time: now, speed, lag, paused } }) => {
    setText(time, clockTime(now));
    setText(pace, speed === 1 ? "real time" : `${speed}× speed`);
    setText(notice, paused ? "Paused" : lag > speed ? `${quantity(lag, "s", 0)} behind` : "");
  });
  return h("div", { class: "clock" }, notice, time, pace);
}

/** The server may have come back with another plant or other tokens, and then the page starts again. */
function connectionBanner(plant) {
  const banner = h("div", { class: "lost", role: "alert" });
  watchConnection(async (state, error) => {
    const reason = error?.status === 503 ? error.message : "trying again";
    setText(banner, state === "lost" ? `Connection lost: ${reason}. The values shown are old.` : "");
    if (error?.status === 401) return location.reload();
    if (state === "lost" && error?.status !== 404) return;
    const now = await api.get("/plant").catch(() => plant);
    if (JSON.stringify(now) !== JSON.stringify(plant)) location.reload();
  });
  return banner;
}

function tokenForm() {
  const input = h("input", { type: "password", required: true, autocomplete: "off", pattern: "\\s*[\\w.~\\-]+\\s*" });
  function submit(event) {
    event.preventDefault();
    setToken(input.value.trim());
    location.reload();
  }
  return h(
    "form",
    { class: "panel sign-in", onsubmit: submit },
    h("h1", {}, "This plant needs a valid token"),
    h("p", {}, "Open the link that valvetwin printed when it started, or ask your instructor for the token."),
    h("div", { class: "entry" }, h("label", {}, "Token", input), h("button", { class: "primary" }, "Open")),
  );
}

/**
 * Put the header, with `children` in its middle, at the top of the page.
 * @returns {Promise<object|null>} The plant's outline, or null if the page now asks for a token instead.
 */
export async function openPage(...children) {
  let plant;
  while (!plant) {
    try {
      plant = await plantOutline();
    } catch (error) {
      if (error.status === 401) return document.body.replaceChildren(tokenForm()) ?? null;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
  const brand = h("div", { class: "brand" }, h("strong", {}, "valvetwin"), h("span", {}, plant.name));
  document.body.prepend(h("div", { class: "top" }, h("header", {}, brand, children, clock()), connectionBanner(plant)));
  return plant;
}
