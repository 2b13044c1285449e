/** The trainee's page: the exercise, the alarm list, and one loop at a time. */

import { h } from "./lib/dom.js";
import { alarmList } from "./training/alarms.js";
import { exercisePanel } from "./training/exercise.js";
import { loopView } from "./training/loop.js";
import { poll } from "./training/poll.js";
import { openPage } from "./widgets/header.js";

const plant = await openPage(h("nav", {}, h("a", { href: "/trainee", "aria-current": "page" }, "Trainee")));

if (plant) {
  const loop = loopView(plant);
  const alarms = alarmList({ open: loop.open, refresh: () => state.refresh() });
  const exercise = exercisePanel(plant, () => state.refresh());
  document.querySelector("main").append(exercise.element, loop.element, alarms.element);
  const state = poll("/training", (training) => [exercise, alarms, loop].forEach((part) => part.update(training)));
}
