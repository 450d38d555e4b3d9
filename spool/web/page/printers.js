// The printers, live, each with its controls.

import { attempt, command, get, session, watch } from "./api.js";
import { ask, count, el, empty, icon, number, patch } from "./dom.js";

const PAGE_POLL = 500; // pages go by without events

// `answer` labels the one button that a waiting printer needs.
const states = {
  DRAINED: { label: "Drained", idle: "Stopped. It takes no work." },
  STARTING: { label: "Starting", tone: "info", idle: "Starting…" },
  INACTIVE: { label: "Ready", tone: "info", idle: "Waiting for work." },
  ACTIVE: { label: "Printing", tone: "good" },
  DRAINING: { label: "Draining", tone: "info", idle: "Finishing its work." },
  HALTED: { label: "Halted", tone: "warn", need: "It keeps its place.", answer: "Go on" },
  SETUP: { label: "Set-up", tone: "warn", need: "It needs other forms.", answer: "Mounted" },
  INTERVENTION: { label: "Intervention", tone: "bad", need: "It needs attention.", answer: "Mended" },
};

const setupNames = { F: "forms", C: "FCB", T: "train", O: "flash" };

const send = (verb, printer, operands = "") => attempt(command(`${verb} ${printer.name}${operands}`));

function controls(printer) {
  const { name, state, job_id: job } = printer;
  const button = (label, title, enabled, onclick, picture) =>
    el("button", { title, disabled: !enabled, onclick }, picture && icon(picture), label);
  const order = (label, verb, title, enabled, picture) =>
    button(label, `${title} (${verb})`, enabled, () => send(verb, printer), picture);
  const move = (label, verb, picture) => button(label, `Move by so many pages (${verb})`, job, (event) => {
    const pages = event.currentTarget.parentNode.querySelector("input");
    if (pages.reportValidity()) send(verb, printer, `,${pages.valueAsNumber}`);
  }, picture);
  // The printer may have gone on to other output while the question stood.
  const cancel = () => ask(`Cancel ${job} on ${name}?`, el("p", "The rest of this output is purged."), "Cancel output", async () => {
    const now = (await get("api/printers")).find((each) => each.name === name);
    if (now?.job_id !== job) throw new Error(`${name} is no longer printing ${job}.`);
    await command(`$C ${name}`);
  });

  return el(".controls",
    order("Start", "$S", "Start, or go on", !["ACTIVE", "INACTIVE"].includes(state), "start"),
    order("Halt", "$Z", "Stop at once and keep the place", !["DRAINED", "HALTED"].includes(state), "halt"),
    order("Stop", "$P", "Finish this output, then drain", !state.startsWith("DRAIN"), "stop"),
    order("Restart", "$E", "Print this output again from its start", job),
    order("Interrupt", "$I", "Requeue this output, to go on later", job),
    order("Repeat", "$N", "Print this output once more", job),
    el("button.danger", { title: "End this output and purge it ($C)", disabled: !job, onclick: cancel }, "Cancel"),
    move("Back", "$B", "back"),
    el("input", { type: "number", min: 1, defaultValue: 1, required: true, disabled: !job, "aria-label": "Pages to move" }),
    move("Forward", "$F", "forward"));
}

function work(printer, state) {
  const { job_id: job, page, copy, pages_in_path: inPath } = printer;
  const pages = Math.max(printer.pages, page);
  if (!job) return el("p.muted", state.idle);
  return [
    el(".row",
      el("a.grow", { href: `#/job/${job}` }, el("strong", printer.job_name), " ", el("span.mono.muted", job)),
      el("span.muted", printer.owner)),
    el("progress", { max: pages || 1, value: page, "aria-label": "Pages printed" }),
    el(".row",
      el("span.grow.whole", page > 0 ? [`Page ${number(page)} of ${number(pages)}`, copy > 1 && `, copy ${copy}`] : "Not begun"),
      el("span.muted", `${count(inPath, "page")} in the paper path`)),
  ];
}

/** "F = CHEQ -- C = 6 -- T = ****" in words. */
function setupInWords(reason) {
  const parts = reason.split(" -- ").map((part) => part.split(" = "));
  const needed = parts.filter(([, value]) => value !== "****");
  const mounts = needed.filter(([letter]) => letter !== "B").map(([letter, value]) => `${setupNames[letter] ?? letter} ${value}`);
  const burster = needed.filter(([letter]) => letter === "B").map(([, value]) => `Burster ${value === "Y" ? "on" : "off"}.`);
  return [mounts.length > 0 ? `Mount ${mounts.join(", ")}.` : [], burster].flat().join(" ");
}

function card(printer) {
  const state = states[printer.state];
  const need = printer.state === "SETUP" && printer.reason ? setupInWords(printer.reason) : printer.reason ?? state.need;
  const facts = [printer.driver, `class ${printer.classes}`, printer.forms];
  return el(`section.card.printer.${state.tone ?? ""}`, { "data-key": printer.name, "aria-label": printer.name },
    el(".row",
      el(".plate", icon("printer")),
      el(".grow", el("h2", printer.name), el("p.muted", facts.filter(Boolean).join(" · "))),
      el("span.badge", { title: printer.state }, state.label)),
    el(".work", work(printer, state)),
    need && el(".notice", { "data-key": "need", role: "status" },
      el("span.grow", need),
      session.operator && state.answer && el("button.primary", { onclick: () => send("$S", printer) }, state.answer)),
    session.operator && el("", { "data-key": "controls" }, controls(printer)));
}

export function printersView(signal) {
  const cards = el(".printers");
  const summary = el("span.muted");
  let timer;
  const refresh = watch(["printers", "queue"], signal, async () => {
    const printers = await get("api/printers");
    const waiting = printers.filter((printer) => states[printer.state].answer).length;
    const printing = printers.filter((printer) => printer.state === "ACTIVE").length;
    patch(summary, `${printing} printing`, waiting > 0 && ` · ${waiting} waiting for an operator`);
    patch(cards, printers.length ? printers.map(card) : empty("No printers", "Add a PRT statement, or give $ADD PRT1."));
    clearTimeout(timer);
    if (!document.hidden && printers.some((printer) => printer.job_id)) timer = setTimeout(refresh, PAGE_POLL);
  });
  document.addEventListener("visibilitychange", refresh, { signal });
  return el(".view", el(".row", el("h1.grow", "Printers"), summary), cards);
}
