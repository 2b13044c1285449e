/** Building the page. Data only ever becomes text nodes and attribute values. */

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

/**
 * `h("button", {class: "primary", onclick: run}, "Run")`. Children that are null or false are left out.
 * The content security policy refuses a `style` attribute; set `element.style` instead.
 */
export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

/** As `h`, for SVG. */
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Leaves unchanged text alone, so that a selection survives and a screen reader is not told again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export const panel = (title, ...children) => h("section", { class: "panel" }, h("h2", {}, title), children);

/** A line for the outcome of an action. `attempt(action)` shows why it was refused, and tells if it worked. */
export function outcome() {
  const element = h("p", { class: "refusal", role: "alert" });
  async function attempt(action) {
    element.textContent = "";
    try {
      await action();
      return true;
    } catch (error) {
      element.textContent = error.message;
      return false;
    }
  }
  return { element, attempt };
}
