// The API's client and its shapes. schemas/openapi.json describes each field.

/**
 * @typedef {string} Decimal
 * @typedef {{point: string, last_reading: string?, load_kw: Decimal?, contracted_kw: Decimal?, near_capacity: boolean,
 *   over_capacity: boolean, open_gaps: number, silent_since: string?, loss_percent: Decimal?, held_lines: number}} Standing
 * @typedef {{period: string, customer: string?, codes: string[], missing: string}} Hold
 * @typedef {{type: string} & Record<string, unknown>} Fact
 * @typedef {Standing & {time_zone: string, channels: string[], months: string[], facts: Fact[], holds: Hold[],
 *   closed_until: string}} Point
 * @typedef {{from: string, to: string, cause: string, about: string}} Stretch
 * @typedef {{from: string, to: string, capacity_kw: Decimal?, capacity_m3: Decimal?,
 *   loss_tolerance_percent: Decimal?}} Agreed
 * @typedef {{from: string, to: string, value: Decimal, is_evidence: boolean, verdict: string,
 *   about: string}} JudgedWindow
 * @typedef {{from: string, to: string, quarters: [string, Decimal][], spans: [string, string, Decimal][],
 *   agreed: Agreed[], gaps: Stretch[], rejected: Stretch[], flagged: Stretch[], doubts: JudgedWindow[],
 *   peaks: JudgedWindow[], days: JudgedWindow[], sealed: boolean}} Curve
 * @typedef {{channel: string, grain: "day" | "month", period: string, from: string, to: string, energy_gj: Decimal?,
 *   volume_m3: Decimal?, loss_m3: Decimal?, loss_percent: Decimal?, quarter_max_kw: Decimal?, quarter_max_time: string?,
 *   coverage: Decimal, interpolated: Decimal, readings: number, ignored_readings: number}} Measurement
 * @typedef {{name: string, value: Decimal, unit: string, about: string, formula: string?, exact: string?}} Input
 * @typedef {{channel: string, field: string, time: string, meter: string?, value: Decimal, unit: string}} Reading
 * @typedef {{terms: string, clause: string, formula: string, inputs: Input[], readings: Reading[], decisions: string[],
 *   notes: string[]}} Explanation
 * @typedef {{line: string, revision: number, customer: string, period: string, from: string, to: string, kind: string,
 *   code: string, quantity: Decimal?, unit: string?, currency: string, amount: Decimal, delta: Decimal,
 *   vat_percent: Decimal?, provisional: boolean, issued_at: string, due: string?, reason: string,
 *   explanation: Explanation}} Revision
 * @typedef {{line: string, amount: Decimal, revisions: Revision[]}} Line
 */

/**
 * @template T
 * @typedef {{items: T[], next: string?}} Page
 */

const TOKEN = "meterflow-token";

export class Refusal extends Error {
  /** @param {number} status 0 if there was no answer @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;

/** @param {string} token */
export const keepToken = (token) => sessionStorage.setItem(TOKEN, token);

/** @param {string} path @param {Record<string, string>} query @param {AbortSignal} signal */
async function get(path, query, signal) {
  const headers = hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : undefined;
  const response = await fetch(`api/v1/${path}?${new URLSearchParams(query)}`, { headers, signal }).catch(() => {
    throw new Refusal(0, "the server does not answer");
  });
  if (response.ok) return response.json();
  const body = await response.json().catch(() => ({}));
  throw new Refusal(response.status, body.error ?? `the server answered ${response.status}`);
}

/** @param {Record<string, string>} query @param {AbortSignal} signal @returns {Promise<Page<Standing>>} */
export const points = (query, signal) => get("points", query, signal);

/** The questions about one point. @param {string} name @param {AbortSignal} signal */
export function about(name, signal) {
  const path = `points/${encodeURIComponent(name)}`;
  return {
    /** @returns {Promise<Point>} */
    point: () => get(path, {}, signal),
    /** @param {string} month @param {string} channel @returns {Promise<Curve>} */
    curve: (month, channel) => get(`${path}/curve`, { month, channel }, signal),
    /** @param {string} month @returns {Promise<Measurement[]>} */
    measurements: async (month) => (await get(`${path}/measurements`, { month }, signal)).items,
    /** Those of a month and of its year. @param {string} period */
    async lines(period) {
      /** @type {Line[]} */
      const lines = [];
      for (let after = /** @type {string?} */ (""); after !== null;) {
        /** @type {Page<Line>} */
        const page = await get(`${path}/lines`, { period, after }, signal);
        lines.push(...page.items);
        after = page.next;
      }
      return lines;
    },
  };
}
