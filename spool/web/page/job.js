// One job: its data sets, each as text and as the pages that it will print.

import { attempt, get, request, watch } from "./api.js";
import { choices, count, el, empty, fill, icon, patch, when } from "./dom.js";
import { jobActions, standing } from "./job-actions.js";
import { Reader } from "./reader.js";

const PREVIEW_RECORDS = 20000; // of line data; a download has all

const pathOf = (job, dataset) => `api/jobs/${job.id}/datasets/${dataset.number}`;
const nameOf = (dataset) => [dataset.step, dataset.proc_step, dataset.ddname].filter(Boolean).join(".");
const jobLogs = ["JESMSGLG", "JESJCL", "JESYSMSG"];

async function download(path, name) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function downloads(job, dataset) {
  const name = `${job.name}.${job.id}.${dataset.ddname}`;
  const records = `zosmf/restjobs/jobs/${encodeURIComponent(job.name)}/${job.id}/files/${dataset.number}/records`;
  const button = (label, path, suffix) => el("button", {
    "aria-label": `Download ${label}`,
    async onclick({ currentTarget }) {
      currentTarget.disabled = true;
      await attempt(download(path, `${name}.${suffix}`));
      currentTarget.disabled = false;
    },
  }, icon("download"), label);
  return [dataset.datatype === "LINE" && button("Text", records, "txt"), button("PDF", `${pathOf(job, dataset)}/pdf`, "pdf")];
}

async function showPages(body, job, dataset, signal) {
  const query = dataset.datatype === "LINE" ? { records: PREVIEW_RECORDS } : {};
  const partial = dataset.records > query.records;
  fill(body, empty("Drawing the pages…"));
  try {
    const response = await request(`${pathOf(job, dataset)}/pdf`, query, { signal });
    const url = URL.createObjectURL(await response.blob());
    signal.addEventListener("abort", () => URL.revokeObjectURL(url));
    const printer = response.headers.get("Fanfold-Printer");
    fill(body,
      el("p.muted",
        printer ? `As ${printer} will print it.` : "No printer selects it now, so it has no printer's defaults.",
        partial && ` These are the first ${count(PREVIEW_RECORDS, "record")}; the download has all.`),
      navigator.pdfViewerEnabled
        ? el("iframe", { src: `${url}#view=FitH&navpanes=0`, title: "The pages" })
        : empty("This browser shows no PDF inside a page", el("a", { href: url, target: "_blank" }, "Open the pages")));
  } catch (error) {
    if (!signal.aborted) fill(body, empty("The pages cannot be drawn", error.message));
  }
}

export function jobView(signal, id = "") {
  const head = el(".row");
  const notes = el("", { hidden: true });
  const picker = el("select", { "aria-label": "Data set", onchange: () => open() });
  const tools = el(".row.finder");
  const forms = el("");
  const saves = el(".row");
  const body = el(".body");
  let job, showing;
  signal.addEventListener("abort", () => showing?.abort());

  function open() {
    const picked = () => job.datasets.find((each) => String(each.number) === picker.value);
    const dataset = picked();
    const hasText = dataset.datatype === "LINE";
    function show(form) {
      showing?.abort();
      showing = new AbortController();
      const reader = form === "text" && new Reader(pathOf(job, dataset), showing.signal, Boolean(dataset.open));
      fill(tools, reader && reader.tools);
      if (reader) fill(body, reader.pane);
      else showPages(body, job, picked() ?? dataset, showing.signal);
    }
    fill(forms, hasText && choices("Show as", [["text", "Text"], ["pages", "Pages"]], "text", show));
    fill(saves, downloads(job, dataset));
    show(hasText ? "text" : "pages");
  }

  function showJob() {
    const { badge, reason, tone } = standing(job);
    const facts = [job.owner, `by ${job.origin}`, when(job.submitted), job.retcode];
    document.title = `${job.name} ${job.id} · Fanfold`;
    patch(head,
      el(".grow.roomy",
        el(".row", el("h1", job.name), el("span.mono.muted", job.id), badge),
        el("p.muted", facts.filter(Boolean).join(" · "))),
      jobActions(job));
    notes.hidden = !reason;
    patch(notes, el(`p.notice.${tone}`, reason));
    patch(picker, job.datasets.map((dataset) => el("option", { "data-key": dataset.number, value: dataset.number },
      `${nameOf(dataset)} · ${dataset.open ? "being written" : count(dataset.pages, "page")}`, dataset.incomplete > 0 && " · incomplete")));
    if (showing) return;
    if (job.datasets.length === 0) return fill(body, empty("No output yet"));
    const sysout = job.datasets.filter((dataset) => dataset.sysout);
    picker.value = (sysout.find((dataset) => !jobLogs.includes(dataset.ddname)) ?? sysout[0] ?? job.datasets[0]).number;
    open();
  }

  watch(["queue", "text"], signal, async () => {
    try {
      job = await get(`api/jobs/${encodeURIComponent(id)}`, {}, { signal });
      showJob();
    } catch (error) {
      if (!error.status) throw error;
      fill(view, el(".card", empty(error.status === 404 ? `${id} has printed or been purged` : error.message,
        el("a", { href: "#/queue" }, "Back to the queue"))));
      showing?.abort();
    }
  });
  const view = el(".view.tall", head, notes, el(".card.sheet", el(".row", picker, forms, tools, saves), body));
  return view;
}
