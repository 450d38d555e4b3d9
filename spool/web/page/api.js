// Requests to the server, and word of what has changed there.

import { toast } from "./dom.js";

const PAUSE = 300; // between two rounds of news, however busy the server is
const watchers = new Set();

export const session = {};
export const authorization = () => `Bearer ${localStorage.getItem("token")}`;
const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));

export async function signOut() {
  localStorage.removeItem("token");
  await fetch("api/session", { method: "DELETE" });
  location.reload();
}

export async function request(path, query = {}, options = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, {
    headers: { Authorization: authorization() },
    ...options,
  });
  if (response.ok) return response;
  if (response.status === 401) await signOut();
  const { message } = await response.json().catch(() => ({ message: response.statusText }));
  throw Object.assign(new Error(message), { status: response.status });
}

export const get = async (...details) => (await request(...details)).json();

/** Gives the lines of the reply. */
export const command = (text) =>
  get("api/command", {}, { method: "POST", body: JSON.stringify({ command: text }) });

/** For a button: a failure becomes a toast. */
export const attempt = (promise, done) =>
  promise.then(() => done && toast(done), (error) => toast(error.message, "bad"));

/** Calls `load` now, and after each change to one of `topics`, until `signal` aborts. No two
 * calls overlap. It gives a function that asks for one more. */
export function watch(topics, signal, load) {
  let running = false;
  let wanted = false;
  async function refresh() {
    wanted = true;
    if (running) return;
    for (running = true; wanted && !signal.aborted;) {
      wanted = false;
      // With no status the server is away, which the banner says.
      await load().catch((error) => error.status ? toast(error.message, "bad") : console.warn(error));
    }
    running = false;
  }
  const watcher = { topics, refresh };
  watchers.add(watcher);
  signal.addEventListener("abort", () => watchers.delete(watcher));
  refresh();
  return refresh;
}

/** A hidden tab lets its connection go: a browser has only a few for each server. */
export async function listen(onreach) {
  let known = {};
  let waiting;
  document.addEventListener("visibilitychange", () => waiting?.abort());
  for (;; await sleep(PAUSE)) {
    if (document.hidden) continue;
    waiting = new AbortController();
    try {
      const news = await get("api/changes", { seen: known.seen ?? "" }, { signal: waiting.signal });
      for (const { topics, refresh } of watchers) {
        if (topics.some((topic) => news[topic] !== known[topic])) refresh();
      }
      known = news;
      onreach(true);
    } catch {
      known = {};
      if (waiting.signal.aborted) continue;
      onreach(false);
      await sleep(5 * PAUSE);
    }
  }
}
