// Draws quantities against their limits, with uPlot. Times are in milliseconds, and colours come from style.css.

import { MONTHS, el, prose, rounded } from "./dom.js";

/**
 * @import {Clock} from "./dom.js"
 * @typedef {{from: number, to: number}} Range
 * @typedef {Range & {value: number}} Level
 * @typedef {"gap" | "bridged" | "substitute" | "rejected" | "flagged" | "doubted"} Shade
 * @typedef {Range & {shade: Shade, about: string}} Band
 * @typedef {Level & {when: string, about: string, matters: boolean}} Doubt a window that is no evidence
 * @typedef {object} Drawing
 * @property {"curve" | "days" | "months"} form
 * @property {string} name what the levels are
 * @property {string} unit
 * @property {Range} range
 * @property {Clock} clock
 * @property {Level[]} levels in order
 * @property {Level[]} limits
 * @property {string} limitName
 * @property {Level[]} [means] over spans that are too long to be evidence of a peak
 * @property {Band[]} [bands]
 * @property {Doubt[]} [doubts] highest first, and not among the levels
 * @property {Level & {label: string}} [peak]
 * @property {boolean} [small] half as wide as the page
 */

/** @type {Record<Shade, string>} */
export const SHADES = {
  gap: "Unmeasured",
  bridged: "Gap, bridged by the register",
  substitute: "Billed by a substitute",
  rejected: "Rejected readings",
  flagged: "Flagged readings, which count",
  doubted: "Day in doubt",
};

const HOUR = 3_600_000;
const FONT = "12px system-ui, sans-serif";
/** Somewhat more than A4 has, as the canvas prints more sharply when it is scaled down. */
const PRINT_WIDTH = 860;
/** How far a doubt may stretch the scale. One false peak would otherwise flatten the month. */
const MOST_STRETCH = 1.5;
/** In pixels. A quarter-hour of a whole month is narrower than one, so the pointer could never hit it. */
const REACH = 6;

/** @param {string} name */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @param {string} kind @param {string} text */
export const key = (kind, text) => el("span", "key", el("i", `swatch ${kind}`), text);

/** @template {Range} T @param {T[]} ranges @param {number} time */
const at = (ranges, time) => ranges.find(({ from, to }) => from <= time && time < to);

/** @param {Level} level @param {Level[]} limits */
const isOver = (level, limits) => level.value > (at(limits, level.from)?.value ?? Infinity);

/** A year is drawn as twelve equal slots. @param {Range} year @param {number} time */
const monthAt = ({ from, to }, time) => MONTHS[Math.floor((12 * (time - from)) / (to - from))] ?? "";

/** The highest value that is drawn to scale. @param {Drawing} drawing */
function ceilingOf({ levels, limits, means = [], doubts = [], peak }) {
  const sound = [...levels, ...limits, ...means, ...(peak ? [peak] : [])].map(({ value }) => value);
  // Where most of a month is in doubt, the few sound windows say little about its usual load.
  const usual = doubts.length > levels.length + means.length ? doubts[doubts.length >> 1].value : 0;
  const highest = Math.max(0, usual, ...sound);
  return Math.max(highest, doubts.find(({ value }) => value <= highest * MOST_STRETCH)?.value ?? 0) || 1;
}

/** Each level is flat from its start to its end, and the line breaks where there is none. @param {Level[]} levels */
function steps(levels) {
  const corners = levels.flatMap(({ from, to, value }, index) => [
    { x: from, y: value },
    { x: to - 1, y: value },
    ...(levels[index + 1]?.from === to ? [] : [{ x: to, y: null }]),
  ]);
  return /** @type {uPlot.AlignedData} */ ([corners.map(({ x }) => x), corners.map(({ y }) => y)]);
}

/** One series within the limit, and one above it. @param {Drawing} drawing @returns {uPlot.AlignedData} */
function bars({ levels, limits }) {
  /** @param {boolean} over */
  const series = (over) => levels.map((level) => (isOver(level, limits) === over ? level.value : null));
  return [levels.map(middle), series(false), series(true)];
}

/** @param {Drawing} drawing @returns {uPlot.Series[]} */
function series({ form, small }) {
  const points = { show: false };
  if (form === "curve") return [{ points, stroke: colour("curve"), fill: colour("curve-fill"), width: 1 }];
  const paths = uPlot.paths.bars?.({ size: [0.72, small && form === "days" ? 11 : 26] });
  return ["bar", "over"].map((name) => ({ points, paths, fill: colour(name), width: 0 }));
}

/** Ticks that follow the point's clock, whatever the browser's is. @param {Drawing} drawing @returns {uPlot.Axis} */
function timeAxis({ form, clock, range }) {
  /** @param {uPlot} plot @param {number} min @param {number} max */
  function ticks(plot, min, max) {
    const room = Math.max(1, (plot.width - 70) / (form === "months" ? 30 : 70));
    if (form !== "curve") {
      const count = form === "months" ? 12 : Math.round((max - min) / (24 * HOUR));
      const middles = Array.from({ length: count }, (_, index) => min + ((index + 0.5) * (max - min)) / count);
      return middles.filter((_, index) => index % Math.ceil(count / room) === 0);
    }
    const hours = [1, 2, 3, 6, 12, 24, 48, 72, 120, 168].find((hours) => (max - min) / HOUR / hours <= room) ?? 240;
    const found = [];
    for (let time = Math.ceil(min / HOUR) * HOUR; time < max; time += HOUR) {
      if (parseInt(clock.parts(time).time) % Math.min(hours, 24) === 0) found.push(time);
    }
    return found.filter((_, index) => index % Math.ceil(hours / 24) === 0);
  }
  /** @param {number} tick @param {number} index */
  function label(tick, index) {
    if (form === "months") return monthAt(range, tick).slice(0, 3);
    const { day, time } = clock.parts(tick);
    if (form === "days" || time === "00:00") return day;
    return index === 0 ? `${day} ${time}` : time;
  }
  return { size: 30, splits: (plot, _, min, max) => ticks(plot, min, max), values: (_, ticks) => ticks.map(label) };
}

/** Paints in CSS pixels. @param {uPlot} plot @param {(pen: Pen) => void} work */
function paint(plot, work) {
  const { ctx } = plot;
  const ratio = uPlot.pxRatio;
  const [left, top, width, height] = [plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height].map(
    (length) => length / ratio,
  );
  ctx.save();
  ctx.scale(ratio, ratio);
  ctx.beginPath();
  ctx.rect(left, 0, width, top + height);
  ctx.clip();
  const x = (/** @type {number} */ time) => left + plot.valToPos(time, "x");
  const y = (/** @type {number} */ value) => top + plot.valToPos(value, "y");
  work({ ctx, x, y, left, right: left + width, top, height });
  ctx.restore();
}

/**
 * @typedef {{ctx: CanvasRenderingContext2D, x: (time: number) => number, y: (value: number) => number, left: number,
 *   right: number, top: number, height: number}} Pen
 */

/**
 * Fills a box with slanted lines, in the current stroke.
 * @param {CanvasRenderingContext2D} ctx @param {[number, number, number, number]} box
 * @param {number} spacing @param {"rising" | "falling"} slant
 */
function hatch(ctx, [start, top, width, height], spacing, slant) {
  const [first, last] = slant === "rising" ? [top + height, top] : [top, top + height];
  ctx.save();
  ctx.beginPath();
  ctx.rect(start, top, width, height);
  ctx.clip();
  ctx.beginPath();
  for (let foot = start - height; foot < start + width; foot += spacing) {
    ctx.moveTo(foot, first);
    ctx.lineTo(foot + height, last);
  }
  ctx.lineWidth = 0.6;
  ctx.stroke();
  ctx.restore();
}

/** Hatching, a cap and a flag tell the shades apart in black and white too. @param {Pen} pen @param {Band} band */
function shade({ ctx, x, left, right, top, height }, band) {
  if (x(band.to) < left || x(band.from) > right) return;
  const start = Math.max(x(band.from), left);
  const width = Math.max(Math.min(x(band.to), right) - start, 2);
  ctx.save();
  // Flagged readings count, so their time is not shaded like time that does not.
  ctx.fillStyle = band.shade === "flagged" ? "transparent" : colour(band.shade);
  ctx.fillRect(start, top, width, height);
  ctx.fillStyle = ctx.strokeStyle = colour(`${band.shade}-edge`);
  if (band.shade === "rejected") ctx.fillRect(start - 1, top - 5, width + 2, 5);
  if (band.shade === "substitute") hatch(ctx, [start, top, width, height], 12, "rising");
  if (band.shade === "doubted") hatch(ctx, [start, top, width, height], 7, "falling");
  if (band.shade === "flagged") ctx.fill(new Path2D(`M${start} ${top - 9}l10 4l-8 4v5H${start + width}v2H${start}z`));
  ctx.restore();
}

/** @param {Pen} pen @param {Level[]} levels @param {string} name a colour @param {number[]} dashes */
function rule({ ctx, x, y, left, right }, levels, name, dashes) {
  ctx.beginPath();
  for (const { from, to, value } of levels.filter(({ from, to }) => x(to) > left && x(from) < right)) {
    ctx.moveTo(Math.max(x(from), left), y(value));
    ctx.lineTo(Math.min(x(to), right), y(value));
  }
  Object.assign(ctx, { strokeStyle: colour(name), lineWidth: 1.5 });
  ctx.setLineDash(dashes);
  ctx.stroke();
  ctx.setLineDash([]);
}

/** @param {Range} range */
const middle = ({ from, to }) => (from + to) / 2;

/** @param {CanvasRenderingContext2D} ctx @param {string} name a colour */
function withHalo(ctx, name) {
  Object.assign(ctx, { fillStyle: colour(name), strokeStyle: "white", lineWidth: 4, lineJoin: "round" });
  Object.assign(ctx, { font: `600 ${FONT}`, textAlign: "left", textBaseline: "bottom" });
}

/**
 * Hollow shapes, where evidence is solid: a diamond for a quarter-hour, a hatched bar for a day, and an arrowhead for
 * either if it is off the scale.
 * @param {Pen} pen @param {Drawing} drawing @param {number} ceiling
 */
function markDoubts(pen, { form, unit, doubts = [] }, ceiling) {
  const { ctx, x, y, left, right, top } = pen;
  const shown = doubts.filter(({ from, to }) => x(to) > left && x(from) < right);
  const [ink, fill] = [colour("doubted-edge"), colour("doubted")];
  Object.assign(ctx, { strokeStyle: ink, lineJoin: "miter" });
  for (const doubt of [...shown].reverse()) {
    const isCut = doubt.value > ceiling;
    const [across, down] = [x(middle(doubt)), isCut ? top + 3 : y(doubt.value)];
    ctx.lineWidth = 1;
    if (form !== "curve") {
      const width = Math.min((x(doubt.to) - x(doubt.from)) * 0.72, 26);
      /** @type {[number, number, number, number]} */
      const box = [across - width / 2, down, width, y(0) - down];
      ctx.fillStyle = fill;
      ctx.fillRect(...box);
      ctx.strokeRect(...box);
      hatch(ctx, box, 7, "falling");
    } else if (isCut || doubt === shown[0]) {
      ctx.setLineDash([1, 3]);
      ctx.stroke(new Path2D(`M${across} ${y(0)}V${down}`));
      ctx.setLineDash([]);
    }
    if (form !== "curve" && !isCut) continue;
    // There can be thousands far below the capacity, which must not bury the curve.
    const size = doubt.matters ? 4.5 : 2;
    const diamond = `M${across} ${down - size}l${size} ${size}l${-size} ${size}l${-size} ${-size}z`;
    const shape = new Path2D(isCut ? `M${across} ${down - 10}l6 10h-12z` : diamond);
    Object.assign(ctx, { fillStyle: "white", lineWidth: doubt.matters || isCut ? 2 : 0.7 });
    ctx.fill(shape);
    ctx.stroke(shape);
  }
  if (!(shown[0]?.value > ceiling)) return;
  withHalo(ctx, "doubted-edge");
  const [label, across] = [rounded(shown[0].value, 0, unit), x(middle(shown[0]))];
  const { width } = ctx.measureText(label);
  const start = across + 16 + width < right ? across + 16 : across - 16 - width;
  ctx.strokeText(label, start, top + 5);
  ctx.fillText(label, start, top + 5);
}

/** @param {Pen} pen @param {Level & {label: string}} peak */
function mark({ ctx, x, y, left, right }, peak) {
  const [across, down] = [x(middle(peak)), y(peak.value)];
  if (across < left || across > right) return;
  withHalo(ctx, "ink");
  ctx.beginPath();
  ctx.arc(across, down, 3.5, 0, 2 * Math.PI);
  ctx.stroke();
  ctx.fill();
  const { width } = ctx.measureText(peak.label);
  const start = Math.max(left + 4, Math.min(across - width / 2, right - width - 4));
  ctx.strokeText(peak.label, start, down - 8);
  ctx.fillText(peak.label, start, down - 8);
}

/** What lies under the pointer. @param {Drawing} drawing @param {number} time */
function readout({ form, range, clock, unit, levels, means = [], bands = [] }, time) {
  const level = at(levels, time) ?? at(means, time);
  const band = at(bands, time);
  const start = clock.parts(level?.from ?? time);
  const when = {
    curve: clock.short(level?.from ?? time) + (level ? ` to ${clock.short(level.to)}` : ""),
    days: start.day,
    months: monthAt(range, time),
  };
  return [when[form], level && rounded(level.value, 3, unit), band && SHADES[band.shade]].filter(Boolean).join(" · ");
}

/**
 * The highest doubt that matters within reach of a time, or else the one at it.
 * @param {Drawing} drawing @param {number} time @param {number} reach
 */
function doubtNear({ form, doubts = [] }, time, reach) {
  const isNear = (/** @type {Doubt} */ doubt) => doubt.from - reach <= time && time < doubt.to + reach;
  if (form !== "curve") return at(doubts, time);
  return doubts.find((doubt) => doubt.matters && isNear(doubt)) ?? at(doubts, time) ?? doubts.find(isNear);
}

/** @param {Drawing} drawing @param {number} ceiling */
function legend({ form, name, unit, levels, limits, limitName, means = [], bands = [], doubts = [], peak }, ceiling) {
  const values = [...new Set(limits.map(({ value }) => rounded(value, 3, unit)))].join(", then ");
  return el(
    "figcaption",
    "legend",
    key(form === "curve" ? "curve" : "bar", `${name}, ${unit}`),
    means.length > 0 && key("mean", "Mean of a longer span"),
    values && key("limit", `${limitName}, ${values}`),
    form !== "curve" && levels.some((level) => isOver(level, limits)) && key("over", "Above it"),
    peak && key("peak", "Peak"),
    doubts.some(({ value }) => form !== "curve" || value <= ceiling) &&
      key(form === "curve" ? "doubt" : "doubted", "In doubt or struck"),
    doubts.some(({ value }) => value > ceiling) && key("cut", "In doubt or struck, off the scale"),
    Object.entries(SHADES).map(([kind, text]) => bands.some((band) => band.shade === kind) && key(kind, text)),
  );
}

/**
 * @param {Drawing} drawing
 * @param {AbortSignal} signal ends the chart's life
 * @returns {{figure: HTMLElement, zoom: (range: Range) => void}}
 */
export function chart(drawing, signal) {
  const { form, range, levels, limits, means = [], bands = [], doubts = [], peak, small } = drawing;
  const [holder, pointed] = [el("div", { className: "plot", role: "img" }), el("span", "readout")];
  const cause = el("div", { className: "cause", role: "status" });
  const toured = doubts.filter(({ matters }) => matters);
  const hint = toured.length > 0 && "The arrow keys go through the windows in doubt, highest first";
  holder.ariaLabel = [`${drawing.name} in ${drawing.unit}`, peak?.label, hint].filter(Boolean).join(". ");
  const whole = el("button", { className: "quiet", hidden: true, onclick: () => zoom(range) }, "Show the whole month");
  const values = [...levels, ...limits, ...means].map(({ value }) => value);
  const [lowest, highest] = [Math.min(0, ...values), ceilingOf(drawing)];
  const height = small ? 170 : form === "curve" ? 300 : 240;
  const axis = {
    font: FONT,
    stroke: colour("muted"),
    ticks: { show: false },
    grid: { stroke: colour("grid"), width: 1 },
  };
  const data = levels.length ? (form === "curve" ? steps(levels) : bars(drawing)) : null;

  /** @type {uPlot.Options} */
  const options = {
    width: 600,
    height,
    padding: [10, 18, 0, 0],
    legend: { show: false },
    cursor: {
      y: false,
      points: { show: false },
      drag: { x: form === "curve", setScale: false },
      bind: { dblclick: () => () => (zoom(range), null) },
    },
    scales: {
      x: { time: false, min: range.from, max: range.to, range: (_, min, max) => [min, max] },
      y: { range: () => [lowest * 1.1, highest + (highest - lowest) * 0.16] },
    },
    axes: [
      { ...axis, ...timeAxis(drawing), ...(form !== "curve" && { grid: { show: false } }) },
      {
        ...axis,
        size: 20 + 8 * Math.max(3, rounded(highest * 1.2, 0).length),
        values: (_, ticks) => ticks.map((tick) => rounded(tick, 4)),
      },
    ],
    series: [{}, ...series(drawing)],
    hooks: {
      drawClear: [(plot) => paint(plot, (pen) => bands.forEach((band) => shade(pen, band)))],
      draw: [
        (plot) =>
          paint(plot, (pen) => {
            rule(pen, means, "curve", [2, 2]);
            rule(pen, limits, "limit", [7, 4]);
            markDoubts(pen, drawing, highest);
            if (peak) mark(pen, peak);
          }),
      ],
      setCursor: [
        (plot) => {
          const { left = -1 } = plot.cursor;
          const time = plot.posToVal(left, "x");
          pointed.textContent = left < 0 ? "" : readout(drawing, time);
          if (left < 0) return explain(undefined);
          explain(doubtNear(drawing, time, plot.posToVal(left + REACH, "x") - time), time);
        },
      ],
      setSelect: [
        (plot) => {
          const { left, width } = plot.select;
          if (width > 4) zoom({ from: plot.posToVal(left, "x"), to: plot.posToVal(left + width, "x") });
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        },
      ],
    },
  };
  const blank = /** @type {uPlot.AlignedData} */ ([[range.from, range.to], ...series(drawing).map(() => [null, null])]);
  const plot = new uPlot(options, data ?? blank, holder);

  /** @param {Range} wanted */
  function zoom({ from, to }) {
    const margin = Math.max(0, 3 * HOUR - (to - from)) / 2;
    const [min, max] = [Math.max(from - margin, range.from), Math.min(to + margin, range.to)];
    plot.setScale("x", { min, max });
    whole.hidden = min === range.from && max === range.to;
  }

  /** Says why a window, or else the day around a time, is no evidence. @param {Doubt | undefined} doubt */
  function explain(doubt, time = NaN) {
    const days = bands.filter(({ shade }) => shade === "doubted");
    const ofWindow = doubt && `${doubt.when} · ${rounded(doubt.value, 2, drawing.unit)}. ${doubt.about}`;
    const text = ofWindow ?? at(days, time)?.about;
    cause.replaceChildren(...(text ? [prose(text)] : []));
  }

  let visited = 0;
  /** @param {number} step */
  function tour(step) {
    visited = (visited + step + toured.length) % toured.length;
    const time = middle(toured[visited]);
    const { min = range.from, max = range.to } = plot.scales.x;
    if (time < min || time > max) plot.batch(() => zoom(range));
    plot.setCursor({ left: plot.valToPos(time, "x"), top: 0 }, false);
    pointed.textContent = "";
    explain(toured[visited]);
  }
  if (toured.length) {
    holder.tabIndex = 0;
    // A click focuses it too, and must leave the cursor under the pointer.
    holder.onfocus = () => holder.matches(":focus-visible") && tour(0);
    holder.onblur = () => plot.setCursor({ left: -10, top: -10 });
    holder.onkeydown = (event) => {
      if (event.key === "ArrowRight") tour(1);
      if (event.key === "ArrowLeft") tour(-1);
    };
  }

  let printing = false;
  function fit() {
    const width = printing ? PRINT_WIDTH / (small ? 2 : 1) : holder.clientWidth;
    if (width > 0) plot.batch(() => plot.setSize({ width, height }));
  }
  const observer = new ResizeObserver(fit);
  observer.observe(holder);
  for (const name of ["beforeprint", "afterprint"]) {
    addEventListener(name, () => ((printing = name === "beforeprint"), fit()), { signal });
  }
  // The old view stays in sight until the next is ready, so its canvas is kept for that long.
  signal.addEventListener("abort", () => {
    observer.disconnect();
    const { root } = plot;
    plot.destroy();
    holder.append(root);
  });

  const above = el("div", "above", pointed, whole);
  return { figure: el("figure", {}, above, el("div", "stage", holder, cause), legend(drawing, highest)), zoom };
}
