// Builds elements. Text only ever goes in as text nodes, so a job's text cannot become markup.

/** el("a.muted", {href, onclick}, child...). The properties may be left out. */
export function el(spec, ...children) {
  const [tag, ...classes] = spec.split(".");
  const element = document.createElement(tag || "div");
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(properties)) {
    if (name === "style") Object.assign(element.style, value);
    else if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, ...children);
}

/** Replaces the children. Arrays are flattened, and what is false or absent is left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** Like fill, but it keeps the elements that are there, and with them the focus and any click
 * that is under way. */
export function patch(element, ...children) {
  morphChildren(element, el("", ...children));
}

function morphChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  const keyed = new Map([...old.children].map((child) => [child.dataset.key, child]));
  const keys = new Set(wanted.map((node) => node.dataset?.key));
  for (const [key, child] of keyed) if (key && !keys.has(key)) child.remove();
  wanted.forEach((node, index) => {
    const there = old.childNodes[index] ?? null;
    const key = node.dataset?.key;
    const match = key ? keyed.get(key) : there?.dataset?.key ? null : there;
    const kept = match?.nodeName === node.nodeName ? morph(match, node) : node;
    if (kept !== there) old.insertBefore(kept, there);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function morph(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  old.onclick = fresh.onclick;
  morphChildren(old, fresh);
  return old;
}

export function icon(name) {
  const make = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const svg = make("svg");
  svg.classList.add("icon");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.appendChild(make("use")).setAttribute("href", `page/icons.svg#${name}`);
  return svg;
}

export const number = (value) => value.toLocaleString();
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const empty = (title, text) => el(".empty", el("strong", title), text);

export function when(microseconds) {
  const date = new Date(microseconds / 1000);
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString([], today ? { timeStyle: "short" } : { dateStyle: "medium" });
}

/** Buttons of which one is pressed. `options` has [value, label] pairs. */
export function choices(label, options, chosen, onchange) {
  const buttons = options.map(([value, text]) => el("button", {
    "aria-pressed": value === chosen,
    onclick(event) {
      for (const button of buttons) button.ariaPressed = button === event.currentTarget;
      onchange(value);
    },
  }, text));
  return el(".choices", { role: "group", "aria-label": label }, buttons);
}

export const field = (label, properties) =>
  el("label.field", label, el("input", { autocomplete: "off", ...properties }));

export function toast(text, tone = "good") {
  const note = document.getElementById("toasts").appendChild(el(`.card.${tone}`, text));
  setTimeout(() => note.remove(), tone === "bad" ? 9000 : 4000);
}

/** A dialog. `act` gets the fields that are filled in; if it throws, the dialog says why. */
export function ask(title, body, verb, act) {
  const problem = el("p.problem", { role: "alert" });
  const confirm = el("button.primary", verb);
  const cancel = el("button", { type: "button", onclick: () => dialog.close() }, "Close");
  const form = el("form", el("h2", title), body, problem, el(".row", confirm, cancel));
  const dialog = el("dialog.card", { "aria-label": title, onclose: () => dialog.remove() }, form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await act([...new FormData(form)].filter(([, value]) => value.trim()));
      dialog.close();
    } catch (error) {
      problem.textContent = error.message;
      confirm.disabled = false;
    }
  };
  document.body.appendChild(dialog).showModal();
  return dialog;
}
