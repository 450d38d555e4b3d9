// Starts the console, and shows the view that the address names.

import { get, listen, session, signOut } from "./api.js";
import { fill } from "./dom.js";
import { jobView } from "./job.js";
import { logView } from "./log.js";
import { printersView } from "./printers.js";
import { queueView } from "./queue.js";
import { acceptFiles } from "./upload.js";
import { usageView } from "./usage.js";

// A view takes a signal that aborts when it is left, and the rest of the address.
const views = new Map([
  ["printers", { make: printersView, title: "Printers" }],
  ["queue", { make: queueView, title: "Queue" }],
  ["job", { make: jobView, title: "Job", section: "queue" }],
  ["log", { make: logView, title: "Log" }],
  ["usage", { make: usageView, title: "Usage" }],
]);
const root = document.documentElement;
const byId = (id) => document.getElementById(id);
let showing;

function takeLinkedToken() {
  const token = location.hash.match(/^#token=(\w*)/)?.[1];
  if (!token) return false;
  localStorage.setItem("token", token);
  history.replaceState(null, "", location.pathname);
  return true;
}

function show() {
  const [, asked, ...rest] = location.hash.split("/");
  const name = views.has(asked) ? asked : "printers";
  const { make, title, section = name } = views.get(name);
  const main = document.querySelector("main");
  if (showing) main.focus();
  showing?.abort();
  showing = new AbortController();
  document.title = `${title} · Fanfold`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  }
  fill(main, make(showing.signal, ...rest));
}

function switchTheme() {
  const dark = root.dataset.theme
    ? root.dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = dark ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
}

function focusOnSlash(event) {
  const input = document.querySelector("main input[type=search]");
  if (event.key !== "/" || !input || event.target.closest("input, select, dialog")) return;
  event.preventDefault();
  input.focus();
}

root.dataset.theme = localStorage.getItem("theme") ?? "";
takeLinkedToken();
Object.assign(session, await get("api/session", {}, { method: "POST" }));
// The default name would only repeat the brand.
byId("system").textContent = session.system === "FANFOLD" ? "" : session.system;
byId("user").textContent = session.user;
byId("theme").onclick = switchTheme;
byId("sign-out").onclick = signOut;
addEventListener("keydown", focusOnSlash);
addEventListener("hashchange", () => (takeLinkedToken() ? location.reload() : show()));
acceptFiles(byId("print"), byId("files"), byId("drop"));
show();
listen((reached) => { byId("offline").hidden = reached; });
