// The queue, newest first. The server filters it, and gives one page at a time.

import { get, watch } from "./api.js";
import { choices, el, empty, icon, number, patch, when } from "./dom.js";
import { jobActions, standing } from "./job-actions.js";

const selections = [["all", "All"], ["waiting", "Waiting"], ["printing", "Printing"], ["held", "Held"], ["running", "Running"]];

// These outlast the view, so that coming back from a job finds the same page.
const filter = { text: "", class: "", show: "all" };
let starts = []; // where each page after the first starts

function row(job) {
  const { badge, reason } = standing(job);
  const all = (name) => [...new Set(job.groups.map((group) => group[name]))].join(" ");
  return el("tr", { "data-key": job.id },
    el("td", el("a", { href: `#/job/${job.id}` }, el("strong", job.name), " ", el("span.mono.muted", job.id))),
    el("td", badge, reason && el(".reason.muted", { title: reason }, reason)),
    el("td.wide", job.owner),
    el("td.wide", all("sysout_class"), " ", el("span.muted", all("dest"))),
    el("td.wide.number", number(job.groups.reduce((sum, group) => sum + group.pages, 0))),
    el(`td.wide.${job.abnormal ? "problem" : "muted"}`, job.retcode),
    el("td.wide.muted", when(job.submitted)),
    el("td", jobActions(job)));
}

function table(jobs) {
  if (jobs.length === 0) {
    return filter.text || filter.class || filter.show !== "all"
      ? empty("No job matches", "Try a wider filter.")
      : empty("The queue is empty", "Drop a file on this page to print it.");
  }
  return el("table.jobs",
    el("thead", el("tr", el("th", "Job"), el("th", "State"), el("th.wide", "Owner"), el("th.wide", "Class"),
      el("th.wide.number", "Pages"), el("th.wide", "Result"), el("th.wide", "Submitted"), el("th", { "aria-label": "Actions" }))),
    el("tbody", jobs.map(row)));
}

export function queueView(signal) {
  const list = el(".card");
  const pager = el(".row");
  const turn = (pages) => {
    starts = pages;
    refresh();
  };
  const narrow = (change) => {
    Object.assign(filter, change);
    turn([]);
  };
  const refresh = watch(["queue", "printers"], signal, async () => {
    const asked = starts;
    const { jobs, more } = await get("api/jobs", { ...filter, before: asked.at(-1) ?? "" });
    if (asked !== starts) return;
    if (jobs.length === 0 && asked.length > 0) return turn(asked.slice(0, -1));
    patch(list, table(jobs));
    pager.hidden = !more && asked.length === 0;
    patch(pager,
      el("span.grow.muted", `Page ${number(asked.length + 1)}`),
      el("button", { disabled: asked.length === 0, onclick: () => turn(asked.slice(0, -1)) }, icon("back"), "Newer"),
      el("button", { disabled: !more, onclick: () => turn([...asked, jobs.at(-1).key]) }, "Older", icon("forward")));
  });
  const input = (spec, name, label, properties) => el(spec, {
    value: filter[name], placeholder: label, "aria-label": label, ...properties,
    oninput: (event) => narrow({ [name]: event.target.value.trim() }),
  });

  return el(".view",
    el("h1", "Queue"),
    el(".row",
      input("input.grow.roomy", "text", "Name, owner or job id", { type: "search" }),
      input("input.class-filter", "class", "Class", { maxLength: 1 }),
      choices("Show", selections, filter.show, (show) => narrow({ show }))),
    list, pager);
}
