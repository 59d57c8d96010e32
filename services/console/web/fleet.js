// The list of points, and how each is doing now.

import { Refusal, points } from "./api.js";
import { badge, clockOf, counted, duration, el, pointLink, present, rounded, sentence, table } from "./dom.js";

/** @import {Standing} from "./api.js" */

const PAGE = 50;
const REFRESH_MS = 30_000;
const TYPING_MS = 200;

/** @param {string} time */
const since = (time) => duration(Math.max(Date.now() - Date.parse(time), 60_000));

/** What needs attention at a point. @param {Standing} point */
export function troubles(point) {
  return present([
    point.over_capacity ? badge("bad", "Over capacity") : point.near_capacity && badge("warn", "Near capacity"),
    point.open_gaps > 0 && badge("bad", point.silent_since ? `Silent for ${since(point.silent_since)}` : "Silent"),
    point.loss_percent && badge("warn", `Losing ${rounded(point.loss_percent, 2, "%")}`),
    point.held_lines > 0 && badge("warn", counted(point.held_lines, "held line")),
  ]);
}

/** @param {Standing} point */
function row(point) {
  const [load, capacity, found] = [point.load_kw, point.contracted_kw, troubles(point)];
  const gauge = load && capacity && el("meter", { max: 1, low: 0.9, high: 0.999, value: +load / +capacity });
  if (gauge) Object.assign(gauge, { optimum: 0, ariaLabel: "Share of the contracted capacity" });
  return [
    el("a", { className: "name", href: pointLink(point.point) }, point.point),
    el("span", "badges", found.length ? found : el("span", "muted", "No alerts")),
    el("span", {}, gauge, rounded(load, 0, "kW")),
    rounded(capacity, 1, "kW"),
    point.last_reading ? clock.long(point.last_reading) : "None yet",
  ];
}

const clock = clockOf();

/**
 * The address keeps every `after` so far, so that there is a page to go back to.
 * @param {URLSearchParams} query @param {AbortSignal} signal @param {() => void} restart shows the view anew
 */
export async function fleetView(query, signal, restart) {
  document.title = "Fleet · meterflow";
  let trail = query.getAll("after");
  let newest = 0;
  const search = el("input", { type: "search", value: query.get("search") ?? "", ariaLabel: "Search" });
  search.placeholder = "Search by point or customer";
  const attention = el("input", { type: "checkbox", checked: query.get("attention") === "true" });
  const [results, stale] = [el("div"), el("p", { className: "alarm", role: "status" })];
  let drawn = "";

  const filters = () => ({
    ...(search.value.trim() && { search: search.value.trim() }),
    ...(attention.checked && { attention: "true" }),
  });
  /** @param {string[]} afters */
  const link = (afters) =>
    `#/?${new URLSearchParams([...Object.entries(filters()), ...afters.map((after) => ["after", after])])}`;
  /** @param {string} text @param {string[] | false} afters */
  const turn = (text, afters) => el("a", afters ? { className: "button", href: link(afters) } : "button", text);

  function nothing() {
    if (search.value.trim()) return "No point matches this search.";
    return attention.checked ? "No point needs attention." : "There are no points yet.";
  }

  async function load() {
    const mine = ++newest;
    const { items, next } = await points({ ...filters(), after: trail.at(-1) ?? "", limit: String(PAGE) }, signal);
    if (mine !== newest) return;
    const first = trail.length * PAGE;
    const list = table(["Point", "Now", ">Load", ">Contracted", ">Last reading"], items.map(row));
    const pager = el(
      "footer",
      "pager",
      el("span", "muted", `Points ${first + 1}–${first + items.length} · times in ${clock.zone}`),
      (next || first > 0) && [
        turn("Previous", first > 0 && trail.slice(0, -1)),
        turn("Next", !!next && [...trail, next]),
      ],
    );
    stale.textContent = "";
    // Redrawing the same list would only take the reader's focus and selection away.
    const text = `${list.textContent}${link(trail)}${next}`;
    if (text !== drawn) results.replaceChildren(...(items.length ? [list, pager] : [el("p", "empty", nothing())]));
    drawn = text;
  }

  const refresh = () =>
    load().catch((error) => {
      if (signal.aborted) return;
      if (error instanceof Refusal && error.status === 401) restart();
      else stale.textContent = `${sentence(error.message)}, so this list may be out of date.`;
    });

  function filter() {
    trail = [];
    history.replaceState(null, "", link(trail));
    void refresh();
  }

  await load();
  let typing = 0;
  search.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(filter, TYPING_MS);
  };
  attention.onchange = filter;
  const refreshing = setInterval(() => document.hidden || refresh(), REFRESH_MS);
  signal.addEventListener("abort", () => [typing, refreshing].forEach(clearTimeout));

  return [
    el(
      "header",
      "title",
      el("div", {}, el("h1", {}, "Fleet"), el("p", "muted", "Open a point to see the evidence behind its bills.")),
      el("div", "controls", search, el("label", "button", attention, "Needs attention")),
    ),
    el("section", { id: "fleet", className: "card" }, stale, results),
  ];
}
