/** The console: its navigation, and the view that the address names. */

import { h } from "./lib/dom.js";
import { openPage } from "./widgets/header.js";

/** Each is a module of views/ with `mount(element, {tag, plant})`, which gives (or promises) its own undoing. */
const VIEWS = [
  { name: "plant", title: "Plant", path: "" },
  { name: "valve", title: "Valve", path: "valve", ofValve: true },
  { name: "diagnostics", title: "Diagnostics", path: "diagnostics", ofValve: true },
  { name: "instructor", title: "Instructor", path: "instructor" },
  { name: "exercises", title: "Exercises", path: "exercises" },
];

const main = document.querySelector("main");
const links = VIEWS.map(({ title }) => h("a", {}, title));
const traineeLink = h("a", { href: "/trainee", target: "_blank", rel: "opener" }, "Trainee ↗"); // it inherits the token
const plant = await openPage(h("nav", { "aria-label": "Views" }, links, traineeLink));
let tag = plant?.valves[0].tag;
let leave = () => {};

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function showNavigation(current) {
  VIEWS.forEach((view, index) => {
    links[index].href = `#/${view.path}${view.ofValve ? `/${encodeURIComponent(tag)}` : ""}`;
    links[index].ariaCurrent = view === current ? "page" : null;
  });
  document.title = `${current.ofValve ? `${tag} · ` : ""}${current.title} · valvetwin`;
}

const notice = (text) => h("p", { class: "panel" }, text, " ", h("a", { href: "#/" }, "Back to the plant"));

async function mount(view, element) {
  try {
    return await (await import(`./views/${view.name}.js`)).mount(element, { tag, plant });
  } catch (error) {
    element.replaceChildren(notice(`This view could not be opened. ${error.message}`));
    reportError(error);
  }
}

function route() {
  const [, path = "", named = ""] = location.hash.match(/^#\/([^/]*)\/?(.*)$/) ?? [];
  const view = VIEWS.find((one) => one.path === path) ?? VIEWS[0];
  const wanted = decoded(named) || tag;
  const known = plant.valves.some((valve) => valve.tag === wanted);
  if (known) tag = wanted;
  leave();
  showNavigation(view);
  const element = h("div", { class: `view view-${view.name}` }, !known && notice(`There is no valve ${wanted}.`));
  main.replaceChildren(element);
  scrollTo(0, 0);
  const mounted = known ? mount(view, element) : null;
  leave = async () => (await mounted)?.();
}

if (plant?.role === "trainee") {
  main.append(
    h("p", { class: "panel" }, "Yours is a trainee's token. ", h("a", { href: "/trainee" }, "Open the trainee's page")),
  );
} else if (plant) {
  addEventListener("hashchange", route);
  route();
}
