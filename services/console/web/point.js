// One month of one point: what was measured, laid beside what was agreed and billed.

import { Refusal, about } from "./api.js";
import { SHADES, chart, key } from "./charts.js";
import { card, clockOf, counted, duration, el, fold, isZero, padded, periodName, pointLink, prose, rounded, sentence, table } from "./dom.js";
import { troubles } from "./fleet.js";
import { contractCard, holdsCard, linesCard, money, newest, qualifiers, totals } from "./lines.js";
import { DAY, QUARTER, dayList, daysInDoubt, highestFirst, peakOf, peakProofs, quarterList, quartersInDoubt, rangeOf, zoomButton } from "./verdicts.js";

/**
 * @import {Curve, Line, Measurement, Point, Stretch} from "./api.js"
 * @import {Band, Level, Range, Shade} from "./charts.js"
 * @import {Child, Clock} from "./dom.js"
 * @import {Zoom} from "./verdicts.js"
 * @typedef {object} Evidence
 * @property {Point} point
 * @property {string} month
 * @property {string} channel
 * @property {Clock} clock
 * @property {Curve} curve
 * @property {Measurement[]} days
 * @property {Measurement | undefined} whole the month's own figures
 * @property {Line[]} lines the month's, without its year's
 * @property {boolean} isVolume gas, or a water meter: there is no energy to draw
 * @property {AbortSignal} signal
 */

const MAIN = "main";
const MEAN_MONTH = 30.44 * DAY;
const LISTED_OPENLY = 8;
/**
 * @template {{from: string, to: string}} T
 * @param {T[]} items @param {(item: T) => string?} pick @returns {Level[]}
 */
const levelsOf = (items, pick) =>
  items.filter((item) => pick(item) !== null).map((item) => ({ ...rangeOf(item), value: Number(pick(item)) }));

/** Each contract lasts until its `to`, or until the next one starts. @param {Evidence} evidence */
function contractsOf({ point, curve, clock }) {
  const [first, end] = [curve.from, curve.to].map((time) => clock.parts(time).date);
  const contracts = point.facts.filter(({ type }) => type === "contract");
  const isReplaced = (/** @type {string} */ from) =>
    contracts.some((later) => from < String(later.from) && String(later.from) <= first);
  return contracts.filter(
    ({ from, to }) => String(from) < end && !(to && String(to) <= first) && !isReplaced(String(from)),
  );
}

/** Whether a standing substitute line bills this channel's gap. @param {Evidence} evidence @param {Stretch} gap */
function isSubstituted({ point, channel, lines, clock }, gap) {
  const [first, last] = [clock.parts(gap.from).date, clock.parts(Date.parse(gap.to) - 1).date];
  return lines.some((line) => {
    const { kind, amount, from, to } = newest(line);
    const billed = qualifiers(line).find((part) => point.channels.includes(part)) ?? MAIN;
    return kind === "substitute" && !isZero(amount) && billed === channel && first < to && from <= last;
  });
}

/** @param {Evidence} evidence @returns {Band[]} */
function bandsOf(evidence) {
  /** @param {Stretch} stretch @param {Shade} shade */
  const band = (stretch, shade) => ({ ...rangeOf(stretch), shade, about: stretch.about });
  const gaps = evidence.curve.gaps.map((gap) => {
    if (gap.cause === "interpolated") return band(gap, "bridged");
    return band(gap, isSubstituted(evidence, gap) ? "substitute" : "gap");
  });
  const { rejected, flagged } = evidence.curve;
  return [...gaps, ...rejected.map((run) => band(run, "rejected")), ...flagged.map((run) => band(run, "flagged"))];
}

/** @param {string} title @param {string} value @param {Child} detail */
const tile = (title, value, detail, alarming = false) =>
  el(
    "div",
    alarming ? "tile alarming" : "tile",
    el("dt", {}, title),
    el("dd", "value", value),
    el("dd", "muted", detail),
  );

/** @param {Evidence} evidence */
function tiles(evidence) {
  const { whole, lines, isVolume, curve } = evidence;
  const [peak, billed] = [peakOf(evidence), totals(lines)];
  const excess = peak?.limit ? peak.value - Number(peak.limit) : 0;
  const against =
    peak?.limit && `${rounded(Math.abs(excess), 2, peak.unit)} ${excess > 0 ? "above" : "below"} the capacity`;
  const unmeasured = curve.gaps.filter(({ cause }) => cause !== "interpolated").map(rangeOf);
  const missing = unmeasured.reduce((total, { from, to }) => total + to - from, 0);
  const { from, to } = rangeOf(curve);
  const elapsed = Math.max(Math.min(to, Date.now()) - from, 1) / (to - from);
  // Rounded down, so that 100 % means all of it.
  const coverage = Math.min(Math.floor((Number(whole?.coverage ?? 0) / elapsed) * 1000 + 1e-6) / 10, 100);
  const readings = whole ? `From ${counted(whole.readings, "reading")}` : "No readings";
  const taken = whole && !isZero(whole.coverage) ? (isVolume ? whole.volume_m3 : whole.energy_gj) : null;
  return el(
    "dl",
    "tiles",
    billed.map(({ customer, amount, currency }) =>
      tile("Billed, without VAT", money(amount, currency), `To ${customer}`),
    ),
    !billed.length && tile("Billed, without VAT", "–", "Nothing so far"),
    tile(isVolume ? "Volume measured" : "Heat measured", rounded(taken, 3, isVolume ? "m³" : "GJ"), readings),
    tile(
      isVolume ? "Highest day" : "Highest quarter-hour",
      rounded(peak?.value, 2, peak?.unit),
      against || peak?.when || "No evidence of one",
      excess > 0,
    ),
    tile(
      elapsed < 1 ? "Time measured so far" : "Time measured",
      rounded(coverage, 1, "%"),
      missing ? `${duration(missing)} unmeasured` : "No unmeasured time",
      missing > 0,
    ),
  );
}

/** @param {Band[]} bands @param {Clock} clock @param {Zoom} zoom */
function bandList(bands, clock, zoom) {
  if (!bands.length) return el("p", "muted", "There are no gaps and no rejected readings.");
  const rows = [...bands]
    .sort((a, b) => a.from - b.from)
    .map(({ shade, from, to, about }) => [
      key(shade, SHADES[shade]),
      clock.short(from),
      clock.short(to),
      duration(to - from),
      prose(sentence(about)),
      zoomButton({ from, to }, zoom),
    ]);
  const flagged = bands.filter(({ shade }) => shade === "flagged").length;
  const title = [
    bands.length > flagged && `${bands.length - flagged} gaps and runs of rejected readings`,
    flagged > 0 && `${counted(flagged, "run")} of flagged readings`,
  ];
  const list = table(["What", "From", "To", ">Length", "Why", ">"], rows);
  return el(
    "div",
    "stretches",
    el("h3", {}, "Gaps and suspect readings"),
    bands.length > LISTED_OPENLY ? fold(title.filter(Boolean).join(", and "), list) : list,
  );
}

/** @param {Evidence} evidence */
function dayTable({ days, isVolume }) {
  const rows = days.map((day) => [
    day.period,
    padded(isVolume ? day.volume_m3 : day.energy_gj, 3),
    ...(isVolume ? [] : [padded(day.quarter_max_kw, 1), padded(day.loss_m3, 3), padded(day.loss_percent, 3)]),
    padded(String(Number(day.coverage) * 100), 1),
    String(day.readings),
    String(day.ignored_readings),
  ]);
  const measures = isVolume ? [">Volume, m³"] : [">Heat, GJ", ">Peak, kW", ">Loss, m³", ">Loss, %"];
  const headings = ["Day", ...measures, ">Measured, %", ">Readings", ">Rejected"];
  return (
    days.length > 0 &&
    card("days", "Day by day", null, fold(`The figures of ${counted(days.length, "day")}`, table(headings, rows)))
  );
}

/** What the load's two forms of chart share. @param {Evidence} evidence */
function loadDrawing(evidence) {
  const { curve, clock } = evidence;
  const top = peakOf(evidence);
  const peak = top && { ...top, label: `${rounded(top.value, 2, top.unit)} · ${top.when}` };
  return { range: rangeOf(curve), clock, bands: bandsOf(evidence), limitName: "Contracted capacity", peak };
}

/** For a volume, and for a month that has no readings to draw a curve from. @param {Evidence} evidence */
function dailyLoadCard(evidence) {
  const { curve, clock, days, isVolume, signal } = evidence;
  const [common, doubted] = [loadDrawing(evidence), daysInDoubt(evidence)];
  const taken = levelsOf(days, (day) => (isVolume ? day.volume_m3 : day.energy_gj));
  const levels = taken.filter((day) => !doubted.some(({ from }) => from === day.from));
  // A bar of heat is in GJ, where the day is judged in kW.
  const doubts = doubted.map((day) => ({ ...day, ...(!isVolume && taken.find(({ from }) => from === day.from)) }));
  const measure = isVolume
    ? { name: "Volume of a day", unit: "m³", limits: levelsOf(curve.agreed, (agreed) => agreed.capacity_m3) }
    : { name: "Heat of a day", unit: "GJ", limits: [], peak: undefined };
  const { figure } = chart({ ...common, ...measure, form: "days", levels, doubts: highestFirst(doubts) }, signal);
  const kept = "This month's readings are dropped. It keeps its summary: each day's quantities, peaks and verdicts.";
  return card(
    "load",
    isVolume ? "Daily volume" : "Daily heat",
    null,
    curve.sealed && el("p", "muted", kept),
    peakProofs(evidence),
    figure,
    dayList(evidence, doubted, false),
    quarterList(evidence, quartersInDoubt(evidence), false),
    bandList(common.bands, clock, false),
  );
}

/** @param {Evidence} evidence */
function loadCard(evidence) {
  const { curve, clock, isVolume, signal } = evidence;
  if (isVolume || curve.sealed) return dailyLoadCard(evidence);
  const [common, doubts, doubted] = [loadDrawing(evidence), quartersInDoubt(evidence), daysInDoubt(evidence)];
  /** @type {Band[]} */
  const dayBands = doubted.map(({ from, to, when, value, about }) => {
    return { from, to, shade: "doubted", about: `${when} · a mean of ${rounded(value, 2, "kW")}. ${about}` };
  });
  const bands = [...common.bands, ...dayBands];
  const levels = curve.quarters.map(([start, kw]) => ({
    from: Date.parse(start),
    to: Date.parse(start) + QUARTER,
    value: Number(kw),
  }));
  const means = curve.spans.map(([from, to, kw]) => ({ ...rangeOf({ from, to }), value: Number(kw) }));
  const limits = levelsOf(curve.agreed, (agreed) => agreed.capacity_kw);
  const { figure, zoom } = chart(
    { ...common, form: "curve", name: "Quarter-hour mean", unit: "kW", levels, means, limits, bands, doubts },
    signal,
  );
  const reveal = (/** @type {Range} */ range) => {
    zoom(range);
    figure.scrollIntoView({ block: "nearest" });
  };
  return card(
    "load",
    "Load curve",
    el("span", "screen", "Drag across the curve to zoom"),
    peakProofs(evidence),
    figure,
    dayList(evidence, doubted, reveal),
    quarterList(evidence, doubts, reveal),
    bandList(common.bands, clock, reveal),
    means.length > 0 &&
      el(
        "p",
        "muted footnote",
        "A longer span shows how much was taken, but not when, so it is no evidence of a quarter-hour's peak.",
      ),
  );
}

/** @param {Evidence} evidence @param {Measurement[]} months those of the year */
function lossCard({ curve, days, whole, month, clock, signal }, months) {
  if (!whole?.loss_percent) return null;
  const limits = levelsOf(curve.agreed, (agreed) => agreed.loss_tolerance_percent);
  const tolerance = limits.at(-1)?.value;
  const isOver = tolerance !== undefined && Number(whole.loss_percent) > tolerance;
  const verdict =
    tolerance === undefined
      ? "The terms set no tolerance."
      : `That is ${isOver ? "above" : "within"} the tolerance of ${rounded(tolerance, 3, "%")}.`;
  const lost = `${rounded(whole.loss_m3, 3, "m³")}, or ${rounded(whole.loss_percent, 3, "%")} of the medium, was not returned in ${periodName(month)}.`;
  const january = Date.parse(whole.from) - (Number(month.slice(5)) - 1) * MEAN_MONTH;
  const year = { from: january, to: january + 12 * MEAN_MONTH };
  const evenly = months.flatMap(({ period, loss_percent }) => {
    const from = january + (Number(period.slice(5)) - 1) * MEAN_MONTH;
    return loss_percent === null ? [] : [{ from, to: from + MEAN_MONTH, value: Number(loss_percent) }];
  });
  const common = { unit: "%", clock, limitName: "Tolerance", small: true };
  const levels = levelsOf(days, (day) => day.loss_percent);
  const daily = chart({ ...common, form: "days", name: "Daily loss", range: rangeOf(curve), levels, limits }, signal);
  const monthly = chart(
    {
      ...common,
      form: "months",
      name: `Monthly loss in ${month.slice(0, 4)}`,
      range: year,
      levels: evenly,
      limits: tolerance === undefined ? [] : [{ ...year, value: tolerance }],
      limitName: "This month's tolerance",
    },
    signal,
  );
  return card(
    "losses",
    "Losses",
    null,
    el("p", isOver ? "alarm" : {}, `${lost} ${verdict}`),
    el("div", "pair", daily.figure, monthly.figure),
  );
}

/** @param {Point} point @param {string} month @param {string} channel */
function pickers(point, month, channel) {
  /** @param {Record<string, string>} change */
  const link = (change) => pointLink(point.point, { month, ...(channel !== MAIN && { channel }), ...change });
  /** @param {string} id @param {string[]} values @param {string} chosen @param {(value: string) => string} name */
  function picker(id, values, chosen, name) {
    const options = [...new Set([...values, chosen])]
      .sort()
      .map((value) => new Option(name(value), value, false, value === chosen));
    const select = el("select", { id, ariaLabel: sentence(id) }, options);
    select.onchange = () => (location.hash = link({ [id]: select.value }));
    return select;
  }
  /** @param {string} id @param {string} sign @param {string | undefined} to */
  const step = (id, sign, to) =>
    el(
      "button",
      {
        id,
        ariaLabel: `${sentence(id)} month`,
        disabled: !to,
        onclick: () => to && (location.hash = link({ month: to })),
      },
      sign,
    );
  return el(
    "div",
    "controls",
    point.channels.length > 1 && picker("channel", point.channels, channel, (name) => `Channel ${name}`),
    step("previous", "‹", point.months.filter((other) => other < month).at(-1)),
    picker("month", point.months, month, periodName),
    step(
      "next",
      "›",
      point.months.find((other) => other > month),
    ),
    el("button", { className: "primary", onclick: () => print() }, "Print"),
  );
}

/** @param {Point} point @param {string} subtitle @param {Child} controls */
function heading(point, subtitle, controls) {
  const now = troubles(point);
  const name = el(
    "div",
    "badges",
    el("h1", {}, point.point),
    now.length > 0 && el("span", "badges screen", el("span", "muted", "Now:"), now),
  );
  return el("header", "title", el("div", {}, name, el("p", "muted", subtitle)), controls);
}

/**
 * The newest month with a day of readings; a few hours would make a poor first sight. A month need not start at
 * midnight or on the 1st, so the API says where it does.
 * @param {ReturnType<typeof about>} api @param {Point} point @param {Clock} clock
 */
async function newestMonth(api, { months, last_reading }, clock) {
  if (!last_reading) return months.at(-1);
  const dayBefore = Date.parse(last_reading) - DAY;
  const begun = months.filter((month) => month <= clock.parts(dayBefore).date);
  if (begun.length < 2) return months.at(0);
  const measured = await api.measurements(begun[begun.length - 1]);
  return begun.at(measured.some(({ from }) => Date.parse(from) <= dayBefore) ? -1 : -2);
}

/** @param {string} name @param {URLSearchParams} query @param {AbortSignal} signal @returns {Promise<Child[]>} */
export async function pointView(name, query, signal) {
  if (!name) throw new Refusal(404, "the address names no point");
  const api = about(name, signal);
  const point = await api.point();
  const clock = clockOf(point.time_zone);
  const month = query.get("month") ?? (await newestMonth(api, point, clock));
  const channel = query.get("channel") ?? (point.channels.includes(MAIN) ? MAIN : (point.channels[0] ?? MAIN));
  if (channel !== MAIN && !point.channels.includes(channel))
    throw new Refusal(404, `${name} has no channel ${channel}`);
  if (month === undefined) {
    document.title = `${name} · meterflow`;
    const contracts = point.facts.filter(({ type }) => type === "contract");
    return [
      heading(point, "There are no readings and no closed months yet.", null),
      contractCard(point.facts, contracts),
    ];
  }

  const year = month.slice(0, 4);
  const measured = async (/** @type {string} */ month) =>
    (await api.measurements(month)).filter((one) => one.channel === channel);
  const [curve, measurements, allLines] = await Promise.all([
    api.curve(month, channel),
    measured(month),
    api.lines(month),
  ]);
  const whole = measurements.find(({ grain }) => grain === "month");
  const siblings = whole?.loss_percent
    ? [...new Set([...point.months, month])].filter((other) => other.startsWith(year)).sort()
    : [];
  const months = await Promise.all(siblings.map((other) => (other === month ? measurements : measured(other))));
  signal.throwIfAborted();

  const [lines, yearly] = [month, year].map((period) => allLines.filter((line) => newest(line).period === period));
  const days = measurements.filter(({ grain }) => grain === "day");
  const isVolume =
    curve.agreed.some(({ capacity_m3 }) => capacity_m3) ||
    (!!whole?.volume_m3 && !whole.energy_gj && !curve.quarters.length && !curve.doubts.length);
  /** @type {Evidence} */
  const evidence = { point, month, channel, clock, curve, days, whole, lines, isVolume, signal };
  const contracts = contractsOf(evidence);
  const named = (/** @type {string} */ field) =>
    [...new Set(contracts.map((contract) => contract[field]).filter(Boolean))].join(", ");
  const subtitle = [
    named("customer"),
    named("terms") && `terms ${named("terms")}`,
    `channel ${channel}`,
    `times in ${clock.zone}`,
  ];
  const isOpen = clock.parts(curve.to).date > point.closed_until;
  const remark = isOpen ? "The month is not closed yet." : !lines.length && "Nothing is billed for this month.";
  const period = `${periodName(month)}: ${clock.long(curve.from)} to ${clock.long(curve.to)}`;

  document.title = `${name} · ${periodName(month)} · meterflow`;
  return [
    el(
      "p",
      "paper letterhead",
      el("span", {}, `Metering and billing evidence for ${period}`),
      el("span", {}, `As of ${clock.long(Date.now())}`),
    ),
    heading(point, subtitle.filter(Boolean).join(" · "), pickers(point, month, channel)),
    tiles(evidence),
    loadCard(evidence),
    lossCard(
      evidence,
      months.flat().filter(({ grain }) => grain === "month"),
    ),
    linesCard("lines", month, lines, clock, remark),
    yearly.length > 0 &&
      linesCard("year", year, yearly, clock, "These lines are for the whole year, and are not in the month's total."),
    holdsCard(point.holds),
    contractCard(point.facts, contracts),
    dayTable(evidence),
  ];
}
