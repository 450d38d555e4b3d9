// Pages printed on each day, by printer or by owner.

import { get, watch } from "./api.js";
import { choices, count, el, empty, fill, number } from "./dom.js";

const COLOURS = 6; // the last stands for all the rest
const RULES = 4;
const query = { days: 30, by: "printer" };

const sum = (values) => values.reduce((total, value) => total + value, 0);
const pagesOf = (day) => sum(Object.values(day.pages));
const dateOf = (day) => new Date(`${day.date}T12:00`).toLocaleDateString([], { month: "short", day: "numeric" });
const series = (rank) => `series-${Math.min(rank, COLOURS - 1)}`;

/** [name, pages] pairs, the largest first. */
function ranking(days) {
  const totals = new Map();
  for (const [name, pages] of days.flatMap((day) => Object.entries(day.pages))) {
    totals.set(name, (totals.get(name) ?? 0) + pages);
  }
  return [...totals].sort((a, b) => b[1] - a[1]);
}

/** A round number of pages between two rules, such that `most` fits. */
function stepFor(most) {
  const least = Math.max(most / RULES, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

function chart(days, ranked) {
  const step = stepFor(Math.max(...days.map(pagesOf)));
  const percent = (pages) => `${(100 * pages) / (RULES * step)}%`;
  const labelEvery = Math.ceil(days.length / (innerWidth < 720 ? 4 : 10));
  const rules = Array.from({ length: RULES + 1 }, (_, index) =>
    el(".rule", { style: { bottom: percent(index * step) } }, el("span", number(index * step))));
  const columns = days.map((day, index) => {
    const shares = ranked.map(([name], rank) => ({ name, rank, pages: day.pages[name] })).filter(({ pages }) => pages > 0);
    const title = [`${dateOf(day)}: ${count(pagesOf(day), "page")}`, ...shares.map(({ name, pages }) => `${name} ${number(pages)}`)].join("\n");
    return el(".day", { title, role: "img", "aria-label": title },
      shares.map(({ rank, pages }) => el(`i.${series(rank)}`, { style: { height: percent(pages) } })),
      (days.length - 1 - index) % labelEvery === 0 && el("span", dateOf(day)));
  });
  return el(".card.chart", el(".plot", rules, columns));
}

function report(days) {
  const ranked = ranking(days);
  const total = sum(days.map(pagesOf));
  const busiest = days.reduce((best, day) => (pagesOf(day) >= pagesOf(best) ? day : best));
  const figure = (label, value) => el(".card", el("span.muted", label), el("strong", value));
  if (total === 0) return el(".card", empty("Nothing has printed", `In the last ${days.length} days, that is.`));
  return [
    el(".totals", figure("Today", number(pagesOf(days.at(-1)))), figure(`${days.length} days`, number(total)), figure("Busiest day", dateOf(busiest))),
    chart(days, ranked),
    el(".card", el("table",
      el("thead", el("tr", el("th", query.by === "owner" ? "Owner" : "Printer"), el("th.number", "Pages"), el("th.number", "Share"))),
      el("tbody", ranked.map(([name, pages], rank) => el("tr",
        el("td", el(`span.swatch.${series(rank)}`), name),
        el("td.number", number(pages)),
        el("td.number.muted", `${Math.round((100 * pages) / total)}%`)))))),
  ];
}

export function usageView(signal) {
  const body = el(".stack");
  const refresh = watch(["queue"], signal, async () => fill(body, report(await get("api/usage", query))));
  const chooser = (label, name, options) => choices(label, options, query[name], (value) => {
    query[name] = value;
    refresh();
  });
  return el(".view",
    el(".row",
      el("h1.grow.roomy", "Pages printed"),
      chooser("By", "by", [["printer", "Printer"], ["owner", "Owner"]]),
      chooser("Period", "days", [[7, "7 days"], [30, "30 days"], [90, "90 days"]])),
    body);
}
