// The log, and a command line.

import { command } from "./api.js";
import { el } from "./dom.js";
import { Reader } from "./reader.js";

const history = [];

/** On a phone the date and the padding would leave no room for the message. */
const brief = (line) => (innerWidth > 720 ? line : line.replace(/^[\d-]+ (\d\d:\d\d)\S* +/, "$1 "));

function commandLine(reply) {
  const input = el("input.grow", {
    placeholder: "$D PRT1, $DO JQ, $HELP…", "aria-label": "Command",
    autocomplete: "off", spellcheck: false, required: true,
  });
  let place = history.length;
  input.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    place = Math.max(0, Math.min(history.length, place + step));
    input.value = history[place] ?? "";
  };
  async function onsubmit(event) {
    const text = input.value;
    event.preventDefault();
    place = history.push(text);
    input.value = "";
    const answer = await command(text).catch((error) => error);
    reply.hidden = false;
    reply.classList.toggle("problem", answer instanceof Error);
    reply.textContent = [`> ${text}`].concat(answer.message ?? answer).join("\n");
  }
  return el("form.row.command", { onsubmit }, input, el("button.primary", "Send"));
}

export function logView(signal) {
  const reader = new Reader("api/log", signal, true, brief);
  const reply = el("pre.card.reply", { hidden: true, role: "status", tabIndex: 0 });
  return el(".view.tall",
    el("h1", "Log"),
    el(".card.sheet", el(".row", reader.tools), reader.pane),
    reply,
    commandLine(reply));
}
