// Prints the files that are dropped on the page or chosen with the button, each as a job.

import { authorization } from "./api.js";
import { ask, count, el, toast } from "./dom.js";
import { routeFields } from "./job-actions.js";

const dispositions = [["KEEP", "Print, and keep for a reprint"], ["WRITE", "Print, then purge"], ["HOLD", "Hold, to look at first"]];

/** Not fetch, which tells nothing of an upload's progress. */
function send(file, fields, progress, dialog) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `api/jobs?${new URLSearchParams([["file", file.name], ...fields])}`);
    request.setRequestHeader("Authorization", authorization());
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => { progress.value = loaded / (total || 1); };
    request.onload = () => (request.status === 201 ? resolve(request.response) : reject(new Error(request.response?.message)));
    request.onerror = request.onabort = () => reject(new Error(`${file.name} could not be sent.`));
    dialog.addEventListener("close", () => request.abort());
    request.send(file);
  });
}

function offer(files) {
  const progress = el("progress", { hidden: true, value: 0, "aria-label": "Sent" });
  const body = [
    el(".fields", routeFields()),
    el("label.field", "Then", el("select", { name: "OUTDISP" },
      el("option", { value: "" }, "As its class says"),
      dispositions.map(([value, text]) => el("option", { value }, text)))),
    progress,
  ];
  const dialog = ask(`Print ${files.length === 1 ? files[0].name : count(files.length, "file")}`, body, "Print", async (fields) => {
    progress.hidden = false;
    // After a failure, another try goes on with the file that failed.
    for (; files.length > 0; files.shift()) {
      const job = await send(files[0], fields, progress, dialog);
      toast(`${files[0].name} is ${job.id}`);
    }
  });
}

export function acceptFiles(button, input, overlay) {
  button.onclick = () => input.click();
  input.onchange = () => {
    if (input.files.length > 0) offer([...input.files]);
    input.value = "";
  };
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    overlay.hidden = false;
  });
  overlay.ondragleave = () => { overlay.hidden = true; };
  addEventListener("drop", (event) => {
    overlay.hidden = true;
    if (event.dataTransfer.files.length === 0) return;
    event.preventDefault();
    offer([...event.dataTransfer.files]);
  });
}
