// Text of any length, with search and follow. Only the lines in view are in the page.

import { attempt, get, watch } from "./api.js";
import { count, el, empty, fill, icon, number } from "./dom.js";

const ROW = 20; // pixels, as in views.css
const TALLEST = 8e6; // browsers limit an element's height: past this the scroll bar is scaled
const BLOCK = 200;
const MOST_BLOCKS = 50;
const STRETCH = 200000; // lines searched in one request

export class Reader {
  total = 0;
  blocks = new Map();
  loading = new Set();
  found = -1;
  searches = 0;

  /** `path` has /lines and /search under it. `brief` may shorten a line for showing. */
  constructor(path, signal, follows, brief = (text) => text) {
    Object.assign(this, { path, signal, brief });
    this.lines = el(".lines");
    this.spacer = el("");
    this.pane = el(".reader", { tabIndex: 0, role: "region", "aria-label": "Text", onscroll: () => this.scrolled() }, this.spacer, this.lines);
    this.input = el("input", { type: "search", placeholder: "Find", "aria-label": "Find", oninput: () => this.forget() });
    this.input.onkeydown = (event) => { if (event.key === "Enter") attempt(this.find(event.shiftKey)); };
    this.outcome = el("output.muted");
    this.follow = el("input", { type: "checkbox", checked: follows, onchange: () => this.draw() });
    const step = (label, picture, back) =>
      el("button.quiet", { title: label, "aria-label": label, onclick: () => attempt(this.find(back)) }, icon(picture));
    this.tools = el(".row.finder", this.input, step("Previous match", "up", true), step("Next match", "down", false),
      this.outcome, el("label", this.follow, "Follow"));

    const observer = new ResizeObserver(() => this.draw());
    observer.observe(this.pane);
    signal.addEventListener("abort", () => observer.disconnect());
    watch(["text"], signal, () => this.measure());
  }

  async measure() {
    try {
      const { total } = await get(`${this.path}/lines`, { count: 0 });
      // The log's oldest day may have been purged, which moves every line.
      if (total < this.total) this.blocks.clear();
      this.total = total;
      for (const block of this.blocks.values()) block.stale = block.lines.length < BLOCK;
      if (!this.searches) this.outcome.value = count(total, "line");
      this.draw();
    } catch (error) {
      if (!error.status) throw error;
      if (this.blocks.size === 0) fill(this.pane, empty("There is nothing to show", error.message));
    }
  }

  async load(index) {
    this.loading.add(index);
    const total = this.total;
    const { lines } = await get(`${this.path}/lines`, { from: index * BLOCK, count: BLOCK })
      .finally(() => this.loading.delete(index));
    this.blocks.set(index, { lines, stale: lines.length < BLOCK && total !== this.total });
    if (this.blocks.size > MOST_BLOCKS) this.blocks.delete(this.blocks.keys().next().value);
    this.draw();
  }

  /** Undefined until it has come. */
  text(line) {
    const index = Math.floor(line / BLOCK);
    const block = this.blocks.get(index);
    if ((!block || block.stale) && !this.loading.has(index)) attempt(this.load(index));
    return block?.lines[line % BLOCK];
  }

  /** Lines for each pixel of the scroll bar. */
  get scale() {
    const height = this.pane.clientHeight;
    return this.total * ROW <= TALLEST ? 1 / ROW : (this.total - height / ROW) / (TALLEST - height);
  }

  scrolled() {
    const { scrollTop, scrollHeight, clientHeight } = this.pane;
    if (scrollTop < this.drawnAt && scrollHeight - scrollTop - clientHeight > ROW) this.follow.checked = false;
    this.draw();
  }

  draw() {
    if (!this.pane.isConnected) return;
    this.spacer.style.height = `${Math.min(this.total * ROW, TALLEST)}px`;
    if (this.follow.checked) this.pane.scrollTop = this.pane.scrollHeight;
    this.drawnAt = this.pane.scrollTop;

    const top = this.drawnAt * this.scale;
    const first = Math.floor(top);
    const end = Math.min(this.total, Math.ceil(top + this.pane.clientHeight / ROW));
    const texts = Array.from({ length: Math.max(end - first, 0) }, (_, row) => this.text(first + row));
    this.lines.style.top = `${this.drawnAt - (top - first) * ROW}px`;
    this.lines.style.setProperty("--digits", String(this.total).length);

    // Lines that are left alone keep the user's selection.
    const drawn = JSON.stringify([first, texts, this.found, this.input.value]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    fill(this.lines, texts.map((text, row) => this.line(first + row, text ?? "")));
    this.spacer.style.width = `${Math.max(this.pane.scrollLeft && this.spacer.offsetWidth, this.lines.offsetWidth)}px`;
    this.lines.style.minWidth = this.pane.scrollLeft ? this.spacer.style.width : "";
  }

  line(index, text) {
    const classes = [index % 6 < 3 && "bar", index > 0 && text[0] === "\f" && "new-page", text[0] === "\r" && "overprint",
      index === this.found && "found"];
    const sought = this.input.value.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
    const shown = this.brief(text.replace(/^[\f\r]/, ""));
    const parts = sought ? shown.split(new RegExp(`(${sought})`, "iu")) : [shown];
    return el(`.line.${classes.filter(Boolean).join(".")}`, { "data-number": index + 1 },
      parts.map((part, place) => (place % 2 ? el("mark", part) : part)));
  }

  forget() {
    this.searches++;
    this.found = -1;
    this.outcome.value = "";
    this.draw();
  }

  /** The stretches [from, end) to search, in order, going round the end of the text. */
  * stretches(back) {
    const start = this.found >= 0 ? this.found + (back ? 0 : 1) : Math.floor(this.pane.scrollTop * this.scale);
    const halves = [[start, this.total], [0, start]];
    for (const [low, high] of back ? halves.reverse() : halves) {
      for (let done = 0; done < high - low; done += STRETCH) {
        yield back ? [Math.max(low, high - done - STRETCH), high - done] : [low + done, Math.min(high, low + done + STRETCH)];
      }
    }
  }

  async find(back) {
    const text = this.input.value;
    const search = ++this.searches;
    if (!text) return;
    this.outcome.value = "Searching…";
    for (const [from, end] of this.stretches(back)) {
      const { line } = await get(`${this.path}/search`, { text, from, count: end - from, last: back ? "yes" : "" });
      if (search !== this.searches || this.signal.aborted) return;
      if (line >= 0) return this.reveal(line);
    }
    this.outcome.value = "No match";
  }

  reveal(line) {
    this.found = line;
    this.follow.checked = false;
    this.outcome.value = `Line ${number(line + 1)}`;
    this.pane.scrollTop = (line - this.pane.clientHeight / ROW / 3) / this.scale;
    this.draw();
  }
}
