// What proves a month's peak, and the windows that are in doubt.

import { counted, el, isZero, proof, prose, rounded, sentence, table } from "./dom.js";

/**
 * @import {Agreed, JudgedWindow} from "./api.js"
 * @import {Doubt, Level, Range} from "./charts.js"
 * @import {Child} from "./dom.js"
 * @import {Evidence} from "./point.js"
 */

export const QUARTER = 900_000;
export const DAY = 96 * QUARTER;
const MOST_DOUBTS_LISTED = 10;
/** Where the `capacity_near` signal starts, too. */
const NEAR_PERCENT = 90;

/** @param {{from: string, to: string}} times @returns {Range} */
export const rangeOf = ({ from, to }) => ({ from: Date.parse(from), to: Date.parse(to) });

/** Equals keep their order. @template {Level} T @param {T[]} levels */
export const highestFirst = (levels) => [...levels].sort((a, b) => b.value - a.value);

/** @template {Level} T @param {T[]} levels */
const highest = (levels) => highestFirst(levels).at(0);

/** @param {Evidence} evidence @param {number} time @returns {Agreed | undefined} */
const agreedAt = ({ curve }, time) =>
  curve.agreed.find(({ from, to }) => Date.parse(from) <= time && time < Date.parse(to));

/** @param {Evidence} evidence @param {JudgedWindow} quarter */
function judgedQuarter(evidence, quarter) {
  const { from, to } = rangeOf(quarter);
  const when = `${evidence.clock.short(from)}–${evidence.clock.parts(to).time}`;
  const limit = agreedAt(evidence, from)?.capacity_kw;
  return { ...quarter, from, to, value: Number(quarter.value), limit, unit: "kW", when };
}

/**
 * A day of heat becomes its mean power, as that is what the terms limit.
 * @param {Evidence} evidence @param {JudgedWindow} day
 */
function judgedDay(evidence, day) {
  const { from, to } = rangeOf(day);
  const agreed = agreedAt(evidence, from);
  const measure = evidence.isVolume
    ? { value: Number(day.value), limit: agreed?.capacity_m3, unit: "m³" }
    : { value: (Number(day.value) * 1e9) / (to - from), limit: agreed?.capacity_kw, unit: "kW" };
  return { ...day, from, to, ...measure, when: evidence.clock.parts(from).day };
}

/** @typedef {ReturnType<typeof judgedQuarter>} Judged */

/** @param {Evidence} evidence */
const highestProvenDay = (evidence) =>
  highest(evidence.curve.days.filter((day) => day.is_evidence).map((day) => judgedDay(evidence, day)));

/** The highest day of a volume, or else the highest quarter-hour. @param {Evidence} evidence */
export function peakOf(evidence) {
  const { isVolume, days, curve } = evidence;
  if (!isVolume) return highest(curve.peaks.map((peak) => judgedQuarter(evidence, peak)));
  if (curve.days.length) return highestProvenDay(evidence);
  // A water meter's days are not judged, nor are those of a meter that is seldom read.
  const unjudged = { is_evidence: false, verdict: "unrecorded", about: "No day of this month has a verdict." };
  const measured = days.flatMap(({ from, to, coverage, volume_m3: value }) =>
    value === null || isZero(coverage) ? [] : [judgedDay(evidence, { from, to, value, ...unjudged })],
  );
  return highest(measured);
}

/** @param {string} title @param {Judged} peak @param {Child} [remark] */
const peakProof = (title, { value, unit, when, verdict, about }, remark) =>
  proof(
    verdict !== "unrecorded",
    el("strong", {}, `${title}: ${rounded(value, 2, unit)}, ${when}. `),
    prose(about),
    remark,
  );

/** What proves the month's peak, and its highest day where the terms read a day's mean. @param {Evidence} evidence */
export function peakProofs(evidence) {
  const { curve, isVolume } = evidence;
  const [peak, day] = [peakOf(evidence), highestProvenDay(evidence)];
  if (isVolume) return [peak && peakProof("Highest day", peak)];
  // The curve is drawn as read, so the peak's dot can lie below it.
  const asRead = Number(curve.quarters.find(([start]) => Date.parse(start) === peak?.from)?.[1]);
  const isStepped = peak && peak.verdict !== "own_maximum" && asRead > peak.value + 0.01;
  const step = isStepped && ` One step of the register is taken off the ${rounded(asRead, 2, "kW")} that were read.`;
  return [day && peakProof("Highest mean of a day", day), peak && peakProof("Highest quarter-hour", peak, step)];
}

/**
 * Highest first. One matters if it is near the capacity or, where none is agreed, above all that is proven.
 * @param {Evidence} evidence @returns {(Judged & Doubt)[]}
 */
export function quartersInDoubt(evidence) {
  const proven = peakOf(evidence)?.value ?? 0;
  return highestFirst(evidence.curve.doubts.map((quarter) => judgedQuarter(evidence, quarter))).map((doubt) => ({
    ...doubt,
    matters: doubt.limit ? doubt.value * 100 >= Number(doubt.limit) * NEAR_PERCENT : doubt.value > proven,
  }));
}

/** Highest first. A month has few days, so each matters. @param {Evidence} evidence @returns {(Judged & Doubt)[]} */
export function daysInDoubt(evidence) {
  const days = evidence.curve.days.filter((day) => !day.is_evidence);
  return highestFirst(days.map((day) => ({ ...judgedDay(evidence, day), matters: true })));
}

/** @typedef {((range: Range) => void) | false} Zoom false for a chart that has none */

/** @param {Range} range @param {Zoom} zoom */
export function zoomButton({ from, to }, zoom) {
  const margin = Math.max((to - from) / 2, 8 * QUARTER);
  const onclick = () => zoom && zoom({ from: from - margin, to: to + margin });
  return zoom && el("button", { className: "quiet", onclick }, "Zoom");
}

/** @param {string} noun @param {string} measure @param {Judged[]} listed @param {string} remark @param {Zoom} zoom */
function doubtList(noun, measure, listed, remark, zoom) {
  const rows = listed.map((doubt) => [
    el("span", "unit", doubt.when),
    rounded(doubt.value, 2, doubt.unit),
    Number(doubt.limit) > 0 ? rounded((100 * doubt.value) / Number(doubt.limit), 0, "%") : "–",
    prose(sentence(doubt.about.replace(/^In doubt: /, ""))),
    zoomButton(doubt, zoom),
  ]);
  return el(
    "div",
    "doubts",
    el("h3", {}, `${noun} in doubt`),
    el("p", "muted", remark),
    rows.length > 0 && table(["When", `>${measure}`, ">Of the capacity", "Why", ">"], rows),
  );
}

/** @param {Evidence} evidence @param {(Judged & Doubt)[]} doubts @param {Zoom} zoom */
export function quarterList({ curve }, doubts, zoom) {
  if (!doubts.length) return null;
  const weighty = doubts.filter(({ matters }) => matters);
  const listed = weighty.slice(0, MOST_DOUBTS_LISTED);
  const [unlisted, lower] = [weighty.length - listed.length, doubts.length - weighty.length];
  const bar = doubts[0].limit ? `${NEAR_PERCENT}\u00a0% of the capacity` : "the proven peak";
  const left = [
    unlisted > 0 && `${counted(unlisted, "more quarter-hour")} above ${bar}`,
    lower > 0 && `${counted(lower, "quarter-hour")} below ${bar}`,
  ].filter(Boolean);
  const remark = [
    "They are no evidence of a peak.",
    curve.sealed && "The summary keeps at most one for each day.",
    left.length > 0 && `Not listed: ${left.join(", and ")}.`,
  ];
  return doubtList("Quarter-hours", "Mean power", listed, remark.filter(Boolean).join(" "), zoom);
}

/** @param {Evidence} evidence @param {Judged[]} days @param {Zoom} zoom */
export function dayList({ isVolume }, days, zoom) {
  const remark = "They are no evidence of what a day took.";
  return days.length > 0 && doubtList("Days", isVolume ? "Volume" : "Mean power", days, remark, zoom);
}
