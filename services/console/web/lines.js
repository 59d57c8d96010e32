// What was billed, and why: each line's working and history, the held lines, and the contract.

import {
  badge,
  card,
  counted,
  el,
  exact,
  fold,
  isZero,
  periodName,
  proof,
  prose,
  sentence,
  sum,
  table,
  worded,
} from "./dom.js";

/**
 * @import {Explanation, Fact, Hold, Line, Revision} from "./api.js"
 * @import {Child, Clock} from "./dom.js"
 */

/** @param {Line} line */
export const newest = (line) => line.revisions[line.revisions.length - 1];

/** What tells a line from others of its code, such as a channel or a first day. @param {Line} line */
export const qualifiers = (line) => line.line.split("/").slice(4).map(decodeURIComponent);

/** @param {string} amount @param {string} currency */
export const money = (amount, currency) => `${exact(amount)}\u00a0${currency}`;

/** One for each customer and currency. An advance is no charge, and is left out. @param {Line[]} lines */
export function totals(lines) {
  /** @type {Map<string, Revision[]>} */
  const groups = new Map();
  for (const revision of lines.map(newest).filter(({ kind }) => kind !== "advance")) {
    const key = `${revision.customer}/${revision.currency}`;
    groups.set(key, [...(groups.get(key) ?? []), revision]);
  }
  return [...groups.values()].map((group) => {
    const { customer, currency } = group[0];
    return { customer, currency, amount: sum(group.map(({ amount }) => amount)) };
  });
}

/** @param {string} title @param {...Child} children */
const part = (title, ...children) => el("div", "part", el("h4", {}, title), el("div", {}, children));

/** @param {string} title @param {string[]} texts */
const remarks = (title, texts) =>
  texts.length > 0 &&
  part(
    title,
    el(
      "ul",
      {},
      texts.map((text) => el("li", {}, prose(text))),
    ),
  );

/** A longer fraction helps no reader, and the decimals are enough. */
const LONGEST_FRACTION = 16;

const FUNCTIONS = {
  "round(": "`round(x, n)` does the same to n decimals.",
  "trunc(": "`trunc(x, n)` cuts x off after n decimals.",
  "ln(": "`ln` is the natural logarithm.",
};

/** @param {Explanation} why */
function howToCalculate(why) {
  const formulas = [why.formula, ...why.inputs.map((input) => input.formula)].join(" ");
  const used = Object.entries(FUNCTIONS).filter(([call]) => formulas.includes(call));
  const meanings = used.map(([, meaning]) => meaning);
  return ["The result is rounded to 0.01, and a half goes away from zero.", ...meanings].join(" ");
}

/** @param {string} fraction */
const roundedFrom = (fraction) => (fraction.length > LONGEST_FRACTION ? " (rounded)" : ` (exactly ${fraction})`);

/** @param {Explanation} why @param {Clock} clock */
function working(why, clock) {
  const inputs = why.inputs.map((input) => [
    el("code", {}, input.name),
    exact(input.value),
    el("span", "unit", input.unit),
    el(
      "span",
      {},
      input.formula && el("code", "derived", `= ${input.formula}`),
      prose(input.about),
      input.exact && el("span", "muted", roundedFrom(input.exact)),
    ),
  ]);
  const readings = why.readings.map(({ time, channel, meter, field, value, unit }) => [
    clock.full(time),
    channel,
    meter ?? "–",
    field,
    `${exact(value)} ${unit}`,
  ]);
  return [
    why.clause && part("Clause", `${why.terms}, clause ${why.clause}`),
    !["", "0"].includes(why.formula) &&
      part("Formula", el("code", "formula", why.formula), el("div", "muted", prose(howToCalculate(why)))),
    inputs.length > 0 && part("Inputs", el("div", "inputs", table(["Name", ">Value", "Unit", "What it is"], inputs))),
    readings.length > 0 && part("Readings used", table(["Time", "Channel", "Meter", "Field", ">Value"], readings)),
    remarks("Decisions", why.decisions),
    remarks("Notes", why.notes),
  ];
}

/** @param {Revision} revision */
const vatRate = ({ vat_percent }) => (vat_percent ? `${vat_percent}\u00a0%` : "none");

/** The amount may stay, so this says what else changed. @param {Revision} now @param {Revision} [before] */
function reasonOf(now, before) {
  const sentences = [sentence(now.reason)];
  if (!before || isZero(now.amount)) return sentences[0];
  if (now.vat_percent !== before.vat_percent) sentences.push(`VAT from ${vatRate(before)} to ${vatRate(now)}`);
  if (now.provisional && !before.provisional) sentences.push("Now provisional");
  if (before.provisional && !now.provisional) sentences.push("No longer provisional");
  return sentences.join(". ");
}

/** @param {Revision[]} revisions @param {Clock} clock */
function history(revisions, clock) {
  const rows = revisions.map(({ revision, issued_at, due, delta, amount }, index) => [
    String(revision),
    el("span", "unit", clock.long(issued_at)),
    prose(reasonOf(revisions[index], revisions[index - 1])),
    el("span", "unit", due ?? "–"),
    (delta.startsWith("-") || isZero(delta) ? "" : "+") + exact(delta),
    exact(amount),
  ]);
  const earlier = revisions.slice(0, -1).map(({ revision, amount, currency, explanation }) => {
    return fold(
      `Revision ${revision}, now replaced: how ${money(amount, currency)} came about`,
      working(explanation, clock),
    );
  });
  return [part("Revisions", table(["No.", "Issued", "Reason", "Due", ">Change", ">Amount"], rows)), ...earlier];
}

/** What proves an overrun is what a customer asks first, so it shows while the line is folded. @param {Revision} now */
function proofOf({ code, explanation }) {
  const notes = explanation.notes.filter((note) => /^(Proven by |Not examined: |Protocol `)/.test(note));
  if (notes.length) return proof(!notes.some((note) => note.startsWith("Not examined")), prose(notes.join(" ")));
  // A bill that was out before peaks were judged stands as it is until it is settled again.
  return code === "capacity_overrun" && proof(false, "This revision does not record what proves it.");
}

/** @param {Line} line @param {Clock} clock @param {boolean} shared whether the point has several customers */
function entry(line, clock, shared) {
  const now = newest(line);
  const withdrawn = isZero(now.amount);
  const unusual = ["substitute", "overrun", "penalty"].includes(now.kind);
  const vat = now.kind === "advance" ? "VAT included" : now.vat_percent && `VAT of ${now.vat_percent} % comes on top`;
  // What is paid during a dispute has the kind of an advance, and is none.
  const showsKind = !["charge", now.code].includes(now.kind) && now.code !== "dispute_provisional";
  const summary = el(
    "summary",
    {},
    el(
      "span",
      "badges",
      el("strong", {}, [worded(now.code), ...qualifiers(line), ...(shared ? [now.customer] : [])].join(" · ")),
      !withdrawn && showsKind && badge(unusual ? "warn" : "plain", worded(now.kind)),
      !withdrawn && now.provisional && badge("warn", "Provisional"),
      withdrawn ? badge("plain", "Withdrawn") : now.revision > 1 && badge("plain", `Revision ${now.revision}`),
    ),
    el("span", "quantity muted", !withdrawn && now.quantity && `${exact(now.quantity)} ${now.unit ?? ""}`),
    el("strong", "amount", money(now.amount, now.currency)),
    !withdrawn && proofOf(now),
  );
  const identity = [line.line, `from ${now.from} until the start of ${now.to}`, vat].filter(Boolean).join(" · ");
  return el(
    "details",
    { className: withdrawn ? "line withdrawn" : "line", open: unusual && !withdrawn },
    summary,
    el(
      "div",
      "working",
      working(now.explanation, clock),
      history(line.revisions, clock),
      part("Line", el("span", "muted", identity)),
    ),
  );
}

/** @param {string} id @param {string} period @param {Line[]} lines @param {Clock} clock @param {Child} remark */
export function linesCard(id, period, lines, clock, remark) {
  const shared = new Set(lines.map((line) => newest(line).customer)).size > 1;
  const isAdvance = (/** @type {Line} */ line) => newest(line).kind === "advance";
  const entries = (/** @type {Line[]} */ lines) => lines.map((line) => entry(line, clock, shared));
  const [charges, advances] = [entries(lines.filter((line) => !isAdvance(line))), entries(lines.filter(isAdvance))];
  const sums = totals(lines).map(({ customer, amount, currency }) =>
    el(
      "p",
      "total",
      el("span", {}, `Total for ${customer}, without VAT`),
      el("strong", "amount", money(amount, currency)),
    ),
  );
  const all = [...charges, ...advances];
  const isOpen = () => all.every((details) => details.open);
  const toggle = el("button", "quiet");
  const label = () => (toggle.textContent = isOpen() ? "Collapse all" : "Expand all");
  toggle.onclick = () => {
    const open = !isOpen();
    all.forEach((details) => (details.open = open));
  };
  all.forEach((details) => (details.ontoggle = label));
  label();
  const title = `Billed for ${period.length === 4 ? "the year " : ""}${periodName(period)}`;
  return card(id, title, all.length > 1 && toggle, remark && el("p", "muted", remark), charges, sums, advances);
}

/** @param {Hold[]} holds */
export function holdsCard(holds) {
  const rows = holds.map(({ period, customer, codes, missing }) => [
    el("span", "unit", periodName(period)),
    customer || "–",
    codes.map(worded).join(", ") || "All",
    prose(sentence(missing)),
  ]);
  const about = "These wait for an input. Whatever was already billed for them keeps its amount.";
  return (
    holds.length > 0 &&
    card(
      "holds",
      "Held lines",
      null,
      el("p", "muted", about),
      table(["Period", "Customer", "Lines", "What is missing"], rows),
    )
  );
}

/** @param {unknown} value @returns {string} */
function told(value) {
  if (Array.isArray(value)) return value.map(told).join("; ");
  if (typeof value !== "object" || value === null) return String(value);
  return Object.entries(value)
    .map(([name, inner]) => `${name}: ${told(inner)}`)
    .join(", ");
}

const FIRST = ["customer", "terms", "tariff", "from", "to", "capacity_kw", "capacity_m3"];

/** Fields keep their own names, which are those of the formulas. @param {Fact} fact */
function fields(fact) {
  const names = [...new Set([...FIRST, ...Object.keys(fact)])].filter((name) => name !== "type" && name !== "point");
  const given = names.filter((name) => fact[name] !== undefined && fact[name] !== null);
  return el(
    "dl",
    "fields",
    given.map((name) => el("div", {}, el("dt", {}, name), el("dd", {}, told(fact[name])))),
  );
}

/** @param {Fact[]} facts all of the point's @param {Fact[]} inForce the month's contracts */
export function contractCard(facts, inForce) {
  const others = facts.filter((fact) => !inForce.includes(fact));
  return card(
    "contract",
    inForce.length > 1 ? "Contracts" : "Contract",
    null,
    inForce.length ? inForce.map(fields) : el("p", "muted", "No contract is in force in this month."),
    others.length > 0 &&
      fold(
        `${counted(others.length, "other fact")} on record`,
        others.map((fact) => part(worded(fact.type), fields(fact))),
      ),
  );
}
