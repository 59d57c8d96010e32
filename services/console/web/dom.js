// Turns values into elements and text. Strings only ever become text nodes, never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/** @param {(Child | Child[])[]} children */
export const present = (children) => /** @type {(Node | string)[]} */ (children.flat().filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties or just the classes
 * @param {...(Child | Child[])} children
 */
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  element.append(...present(children));
  return element;
}

/** A heading that starts with `>` is that of a column of figures. @param {string[]} headings @param {Child[][]} rows */
export function table(headings, rows) {
  const align = (/** @type {number} */ column) => (headings[column].startsWith(">") ? "figure" : {});
  const head = headings.map((heading, column) => el("th", align(column), heading.replace(/^>/, "")));
  const body = rows.map((row) =>
    el(
      "tr",
      {},
      row.map((cell, column) => el("td", align(column), cell)),
    ),
  );
  return el("div", "scroll", el("table", {}, el("thead", {}, el("tr", {}, head)), el("tbody", {}, body)));
}

/** @param {string} id @param {string} title @param {Child} aside @param {...(Child | Child[])} children */
export function card(id, title, aside, ...children) {
  const header = el("header", {}, el("h2", {}, title), aside && el("div", "aside", aside));
  return el("section", { id, className: "card" }, header, ...children);
}

/** @param {string} title @param {...(Child | Child[])} children */
export const fold = (title, ...children) => el("details", "fold", el("summary", {}, title), ...children);

/** The engine's sentences put field names in backticks. @param {string} text */
export const prose = (text) =>
  el(
    "span",
    {},
    text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? el("code", {}, part) : part)),
  );

/** @param { "warn" | "bad" | "plain"} tone @param {string} text */
export const badge = (tone, text) => el("span", `badge ${tone}`, text);

/** What a figure rests on. @param {boolean} isProven @param {...(Child | Child[])} children */
export const proof = (isProven, ...children) => el("span", isProven ? "proof" : "proof lacking", ...children);

/** @param {string} point @param {Record<string, string>} query */
export function pointLink(point, query = {}) {
  return `#/points/${encodeURIComponent(point)}?${new URLSearchParams(query)}`.replace(/\?$/, "");
}

/** Groups a decimal's digits, and keeps every one. @param {string} decimal */
export function exact(decimal) {
  const [whole, ...fraction] = decimal.replace("-", "−").split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, "\u202f"), ...fraction].join(".");
}

/** For measured quantities, never for money. @param {string | number | null | undefined} value */
export function rounded(value, digits = 1, unit = "") {
  if (value === null || value === undefined) return "–";
  return exact(String(Number(Number(value).toFixed(digits)))) + (unit && `\u00a0${unit}`);
}

/** For a column, whose decimal points should line up. @param {string?} value @param {number} digits */
export const padded = (value, digits) => (value === null ? "–" : exact(Number(value).toFixed(digits)));

/** @param {string} decimal */
export const isZero = (decimal) => !/[1-9]/.test(decimal);

/** Adds amounts, which have two decimals, as whole hundredths. @param {string[]} amounts */
export function sum(amounts) {
  const total = amounts.reduce((total, amount) => total + BigInt(amount.replace(".", "")), 0n);
  const digits = String(total < 0n ? -total : total).padStart(3, "0");
  return `${total < 0n ? "-" : ""}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${exact(String(count))} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** `capacity_overrun` as "Capacity overrun". @param {string} code */
export const worded = (code) => sentence(code.replaceAll("_", " "));

export const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);

/** @param {string} period a month or a year */
export const periodName = (period) => `${MONTHS[Number(period.slice(5, 7)) - 1] ?? ""} ${period.slice(0, 4)}`.trim();

/** In its two largest units. @param {number} milliseconds */
export function duration(milliseconds) {
  const minutes = Math.round(milliseconds / 60_000);
  const parts = [`${Math.floor(minutes / 1440)} d`, `${Math.floor(minutes / 60) % 24} h`, `${minutes % 60} min`];
  const shown = minutes < 1440 ? parts.slice(1) : parts.slice(0, 2);
  return shown.filter((part) => !part.startsWith("0")).join(" ") || "–";
}

/** Tells times in one zone. @param {string} [timeZone] the browser's, if absent */
export function clockOf(timeZone) {
  const format = new Intl.DateTimeFormat("en-GB", {
    timeZone,
    year: "numeric",
    month: "2-digit",
    day: "2-digit",
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
    timeZoneName: "longOffset",
  });
  /** @param {string | number} instant */
  const parts = (instant) => {
    const of = Object.fromEntries(format.formatToParts(new Date(instant)).map(({ type, value }) => [type, value]));
    return {
      date: `${of.year}-${of.month}-${of.day}`,
      day: `${Number(of.day)}\u00a0${MONTHS[Number(of.month) - 1].slice(0, 3)}`,
      time: `${of.hour}:${of.minute}`,
      offset: of.timeZoneName.slice(3) || "+00:00",
    };
  };
  /** @param {("date" | "day" | "time" | "offset")[]} names @returns {(instant: string | number) => string} */
  const teller =
    (...names) =>
    (instant) => {
      const all = parts(instant);
      return names.map((name) => all[name]).join("\u00a0");
    };
  return {
    zone: format.resolvedOptions().timeZone,
    parts,
    short: teller("day", "time"),
    long: teller("date", "time"),
    /** With the offset, since one hour comes twice each autumn. */
    full: teller("date", "time", "offset"),
  };
}

/** @typedef {ReturnType<typeof clockOf>} Clock */
