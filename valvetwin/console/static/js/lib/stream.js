/** Live values. All subscribers share one connection, because a browser allows only six to a server. */

import { request } from "./api.js";

const SILENCE_MS = 4000;
const RETRY_MS = 1000;
const SETTLE_MS = 30;

const subscribers = new Set();
const watchers = new Set();
let connection = null;
let timer = 0;
let state = "live";

/**
 * Calls `onFrame({clock: {time, speed, lag, paused}, valves: {tag: {point: value}}, health})` five times a second.
 * @param {{tags?: string[], points?: string[], health?: boolean}} wanted All points, if none are named.
 *   `health` adds a string with one NE 107 digit for each valve of the plant.
 * @returns {() => void} Ends the subscription.
 */
export function subscribe({ tags = [], points = null, health = false }, onFrame) {
  const subscriber = { tags, points, health, onFrame };
  subscribers.add(subscriber);
  connectIn(SETTLE_MS);
  return () => {
    subscribers.delete(subscriber);
    connectIn(SETTLE_MS);
  };
}

/** Calls `watcher(state, error)` when the connection turns "live" or "lost". While lost, the body is `stale`. */
export function watchConnection(watcher) {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

function setState(next, error) {
  if (next === state && !error) return;
  state = next;
  document.body.classList.toggle("stale", state === "lost");
  for (const watcher of watchers) watcher(state, error);
}

function connectIn(delay) {
  clearTimeout(timer);
  timer = setTimeout(connect, delay);
}

function query(wanted) {
  const reading = wanted.filter(({ tags }) => tags.length);
  const points = reading.every((one) => one.points) ? reading.flatMap((one) => one.points) : [];
  return new URLSearchParams([
    ...[...new Set(reading.flatMap(({ tags }) => tags))].map((tag) => ["tag", tag]),
    ...[...new Set(points)].map((point) => ["point", point]),
    ["health", wanted.some(({ health }) => health)],
  ]);
}

async function connect() {
  connection?.abort();
  const mine = (connection = new AbortController());
  const wanted = [...subscribers];
  if (document.hidden || !wanted.length) return;
  let watchdog = 0;
  const expectData = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => mine.abort(), SILENCE_MS); // a pulled cable closes nothing
  };
  let failure;
  try {
    expectData();
    const response = await request("GET", `/stream?${query(wanted)}`, undefined, mine.signal);
    for await (const frame of latestFrames(response)) {
      expectData();
      setState("live");
      deliver(frame, wanted);
    }
  } catch (error) {
    failure = error;
  }
  clearTimeout(watchdog);
  if (connection !== mine) return;
  setState("lost", failure);
  connectIn(RETRY_MS);
}

function deliver(frame, wanted) {
  for (const subscriber of wanted.filter((one) => subscribers.has(one))) {
    try {
      subscriber.onFrame(frame);
    } catch (error) {
      reportError(error); // one widget's bug is not a lost connection
    }
  }
}

/** Of the events that arrive together, only the last is worth drawing. */
async function* latestFrames(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (rest + chunk.value).split("\n\n");
    rest = events.pop();
    if (events.length) yield JSON.parse(events.at(-1).slice("data: ".length));
  }
}

document.addEventListener("visibilitychange", () => connectIn(0));
