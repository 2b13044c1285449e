/** Analysing a trace from elsewhere. Whatever the table reader asks can be answered in the form. */

import { api } from "../lib/api.js";
import { h, outcome } from "../lib/dom.js";
import { field, form } from "../widgets/parts.js";

const LIMIT_MIB = 16;
const text = (placeholder) => h("input", { placeholder });
const choice = (...values) => h("select", {}, h("option", { value: "" }, "detect"), values.map((value) => h("option", {}, value)));

/** `flag` is how the reader's messages name the answer, which is also how the route takes it. */
function questions() {
  const columns = Object.entries({ time: "s", travel: "%", pressure: "psi" }).flatMap(([name, example]) => [
    { label: `Column of ${name}`, flag: "column", of: name, control: text("heading or number") },
    { label: `Unit of ${name}`, flag: "unit", of: name, control: text(`such as ${example}`) },
  ]);
  return [
    ...columns,
    { label: "Decimal mark", flag: "decimal", control: choice("point", "comma") },
    { label: "Date order", flag: "date-order", control: choice("dmy", "mdy", "ymd") },
    { label: "Encoding", flag: "encoding", control: text("such as cp1251") },
    { label: "Sheet", flag: "sheet", control: text("its name") },
  ];
}

/** `onResult(test, name)` is given the analysis. */
export function uploadForm(tag, onResult) {
  const file = h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx", required: true });
  const compare = h("input", { type: "checkbox" });
  const sizes = [
    { label: "Actuator area", flag: "area", control: text("such as 100 in2") },
    { label: "Rated travel", flag: "travel", control: text("such as 38 mm") },
  ];
  const [asked, result] = [questions(), outcome()];
  const fields = (list) => h("div", { class: "fields" }, list.map(({ label, control }) => field(label, control)));
  const more = h("details", {}, h("summary", {}, "How to read the file"), fields(asked));

  function query(name) {
    const answers = [...sizes, ...asked]
      .filter(({ control }) => control.value.trim())
      .map(({ flag, of, control }) => [flag.replace("-", "_"), (of ? `${of}=` : "") + control.value.trim()]);
    return new URLSearchParams([["name", name], ...answers, ...(compare.checked ? [["baseline", tag]] : [])]);
  }

  /** Turn a message's flag into the name of its box, and go there. */
  function pointAtBox(error) {
    for (const { label, flag, of, control } of asked) {
      const mention = new RegExp(`--${flag}${of ? ` ${of}(=HEADING( or =NUMBER)?|=UNIT|(?==))` : "( NAME)?"}`);
      if (!mention.test(error.message)) continue;
      error.message = error.message.replace(mention, `“${label}” `).replace(/” ([, ])/, "”$1");
      more.open = true;
      control.focus();
    }
    throw error;
  }

  async function analyse() {
    const [chosen] = file.files;
    if (chosen.size > LIMIT_MIB * 2 ** 20) throw new Error(`${chosen.name} is larger than the limit of ${LIMIT_MIB} MiB.`);
    onResult(await api.post(`/traces?${query(chosen.name)}`, chosen).catch(pointAtBox), chosen.name);
  }

  return form(
    () => result.attempt(analyse),
    field(`CSV or xlsx with time, travel and pressure, up to ${LIMIT_MIB} MiB`, file),
    fields(sizes),
    more,
    h("label", { class: "offer" }, compare, `Compare with the baseline of ${tag}`),
    result.element,
    h("div", {}, h("button", {}, "Analyse")),
  );
}
