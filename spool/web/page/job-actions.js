// What a job's state is called, and what can be done to it. Each action is an operator command.

import { attempt, command } from "./api.js";
import { ask, el, field, toast } from "./dom.js";

const isKept = (group) => group.disposition === "LEAVE";
const isHeld = (group) => group.state === "HELD";

/** A badge, and the reason why the job does not print, if there is one. */
export function standing(job) {
  const find = (test) => job.groups.find(test);
  const selected = find((group) => group.selected_by);
  const failed = find((group) => group.failed);
  const stuck = find((group) => group.state === "READY" && group.reason);
  const [tone, label, reason] =
    selected ? ["good", `On ${selected.selected_by}`]
    : failed ? ["bad", "Cannot print", failed.reason]
    : job.held ? ["warn", "Held"]
    : job.state === "INPUT" ? ["info", "Waiting to run"]
    : job.state === "ACTIVE" ? ["good", "Running"]
    : stuck ? ["warn", "No printer", stuck.reason]
    : find((group) => group.state === "READY") ? ["info", "Waiting"]
    : job.groups.every(isKept) ? ["", "Kept"]
    : ["warn", "Held"];
  return { tone, reason, badge: el(`span.badge.${tone}`, label) };
}

export function routeFields(group = {}) {
  return [
    field("Class", { name: "CLASS", maxLength: 1, pattern: "[A-Za-z0-9]", placeholder: group.sysout_class ?? "A" }),
    field("Destination", { name: "DEST", pattern: "[\\w.:$#@\\-]+", placeholder: group.dest ?? "LOCAL" }),
    field("Forms", { name: "FORMS", pattern: "[A-Za-z0-9$#@]{1,8}", placeholder: group.forms ?? "STD" }),
    field("Copies", { name: "COPIES", type: "number", min: 1, max: 255 }),
  ];
}

function reroute(job) {
  ask(`Reroute ${job.name}`, el(".fields", routeFields(job.groups[0])), "Reroute", async (fields) => {
    if (fields.length === 0) throw new Error("Fill in what is to change.");
    await command(`$TO ${job.id},${fields.map((pair) => pair.join("=")).join(",")}`);
    toast(`${job.id} is rerouted`);
  });
}

function purge(job) {
  const warning = el("p", `${job.id} and all its output leave the spool for good.`);
  ask(`Purge ${job.name}?`, warning, "Purge", async () => {
    await command(`$C ${job.id},P`);
    toast(`${job.id} is purged`);
  });
}

export function jobActions(job) {
  const button = (label, onclick, style = "") =>
    el(`button.${style}`, { "data-key": label, "aria-label": `${label} ${job.id}`, onclick }, label);
  const order = (label, text, done) => button(label, () => attempt(command(text), `${job.id} ${done}`));
  const held = job.held || job.groups.some((group) => isHeld(group) && !isKept(group));
  const moving = job.state !== "OUTPUT" || job.groups.some((group) => !isHeld(group));
  // Lifting a job's hold must not also print what was held before it.
  const release = job.held ? `$A ${job.id}` : `$O ${job.id},OUTDISP<>LEAVE`;
  return el(".row.actions",
    held && order("Release", release, "is released"),
    !job.held && moving && order("Hold", `$H ${job.id}`, "is held"),
    !job.held && job.groups.some(isKept) && order("Reprint", `$O ${job.id},OUTDISP=LEAVE`, "will print again"),
    job.groups.some((group) => !group.selected_by) && button("Reroute", () => reroute(job)),
    button("Purge", () => purge(job), "danger"));
}
