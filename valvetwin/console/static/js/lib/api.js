/** The HTTP API. Paths start after `/api`: `api.get("/clock")`. */

const AS_TRAINEE = location.pathname === "/trainee";
const KEY = "valvetwin-token";

/** A link carries its token after the `#`, which no server or proxy sees. It leaves the address bar at once. */
function takeTokenFromLink() {
  const token = location.hash.match(/^#token=(.+)$/)?.[1];
  if (!token) return false;
  setToken(token);
  history.replaceState(null, "", location.pathname);
  return true;
}

export const setToken = (token) => sessionStorage.setItem(KEY, token);

takeTokenFromLink();
addEventListener("hashchange", () => takeTokenFromLink() && location.reload());

/** `status` is 0 where the server could not be reached. */
export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

async function refusal(response) {
  const { detail = response.statusText } = await response.json().catch(() => ({}));
  const text = Array.isArray(detail) ? detail.map(({ loc, msg }) => `${loc.at(-1)}: ${msg}`).join("; ") : detail;
  return new ApiError(response.status, text);
}

/** Gives the `Response`, or throws `ApiError`. A File or Blob is sent as it is, and any other body as JSON. */
export async function request(method, path, body, signal) {
  const token = sessionStorage.getItem(KEY);
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = {
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(AS_TRAINEE && { "Valvetwin-Role": "trainee" }),
    ...(isJson && { "Content-Type": "application/json" }),
  };
  const options = { method, headers, signal, cache: "no-store", body: isJson ? JSON.stringify(body) : body };
  const response = await fetch(`/api${path}`, options).catch(() => {
    throw new ApiError(0, "The plant cannot be reached.");
  });
  if (!response.ok) throw await refusal(response);
  return response;
}

const json = (method) => async (path, body) => {
  const response = await request(method, path, body);
  return response.status === 204 ? null : response.json();
};

export const api = { get: json("GET"), put: json("PUT"), post: json("POST"), delete: json("DELETE") };

/** Save what a route answers. A plain link could not carry the token. */
export async function download(path, filename) {
  const href = URL.createObjectURL(await (await request("GET", path)).blob());
  Object.assign(document.createElement("a"), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const valvePath = (tag) => `/valves/${encodeURIComponent(tag)}`;

export const writePoint = (tag, point, value) => api.put(`${valvePath(tag)}/points/${point}`, { value });

const answers = new Map();

function once(path) {
  if (!answers.has(path)) {
    answers.set(path, api.get(path));
    answers.get(path).catch(() => answers.delete(path));
  }
  return answers.get(path);
}

/** `{name, role, valves: [{tag, description, preset, ...}], alerts: [{name, bit, health, message}]}` */
export const plantOutline = () => once("/plant");

/**
 * `{tag, description, preset, actuator, body, process, points: {name: {description, unit, range, writable, choices}}}`,
 * with only the points that mean something on this valve.
 */
export const about = (tag) => once(`${valvePath(tag)}/about`);
