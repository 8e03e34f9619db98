// The receiver: lock, soft symbols, margin and frames.

import { $, colours, element, line, setText, surface, write } from "./page.js";
import { state, watch } from "./server.js";
import { explain } from "./terms.js";
import * as words from "./words.js";

const LOCKS = {
  waiting: "… nothing here yet",
  quiet: "… quiet time",
  acquiring: "◌ acquiring",
  locked: "● in lock",
  garbled: "▲ frames failing",
  searching: "▲ no frame sync",
  silent: "× no signal",
};
const FATES = [
  { name: "clean", colour: colours.good, height: 0.25 },
  { name: "corrected", colour: colours.signal, height: 0.5 },
  { name: "failed", colour: colours.doubt, height: 0.78 },
  { name: "missed", colour: colours.bad, height: 1 },
];
const RECENT_FRAMES = 160;
const HISTORY_POINTS = 120;

function drawHistogram({ histogram }) {
  const { pen, width, height } = surface($("histogram"));
  // The converter has no level 0, so the two next to it are half as wide again.
  const bars = histogram.map((share, place) => (Math.abs(place - 31) === 1 ? share / 1.5 : share)).toSpliced(31, 1);
  const [floor, step, tallest] = [height - 1.1, width / bars.length, Math.max(...bars, 0.03)];
  bars.forEach((share, place) => {
    const tall = (share / tallest) * (floor - 0.1);
    pen.fillStyle = place < 31 ? "#7f9cf5" : colours.signal;
    pen.fillRect(place * step, floor - tall, step * 0.8, tall);
  });
  line(
    pen,
    [
      [0, floor],
      [width, floor],
    ],
    colours.rule,
    0.07,
  );
  line(
    pen,
    [
      [width / 2 - step / 10, 0],
      [width / 2 - step / 10, floor + 0.4],
    ],
    colours.faint,
    0.05,
  );
  write(pen, "read as 0", width * 0.27, height - 0.42, { size: 0.78 });
  write(pen, "read as 1", width * 0.73, height - 0.42, { size: 0.78 });
}

function drawMargins({ margins_db: margins }) {
  const { pen, width, height } = surface($("margins"));
  const known = margins.filter((margin) => margin !== null);
  const [low, high] = [Math.floor(Math.min(-1.5, ...known) - 0.3), Math.ceil(Math.max(1.5, ...known) + 0.3)];
  const left = 1.7;
  const y = (margin) => 0.45 + ((high - margin) / (high - low)) * (height - 0.9);
  pen.fillStyle = `${colours.bad}18`;
  pen.fillRect(left, y(0), width - left, y(low) - y(0));
  for (const level of [low, high, 0]) {
    line(
      pen,
      [
        [left, y(level)],
        [width, y(level)],
      ],
      level ? colours.rule : colours.faint,
      0.05,
    );
    if (level === 0 || Math.abs(y(level) - y(0)) > 0.8) {
      write(pen, `${level > 0 ? "+" : ""}${level}`.replace("-", "−"), left - 0.3, y(level), {
        align: "right",
        size: 0.78,
      });
    }
  }
  const side = known.at(-1) < 0 || y(low) - y(0) < 0.8 ? -1 : 1;
  write(pen, "threshold", width - 0.2, y(0) + 0.55 * side, { align: "right", size: 0.74 });
  let points = [];
  [...margins, null].forEach((margin, place) => {
    if (margin === null) {
      line(pen, points, colours.signal, 0.13);
      points = [];
    } else points.push([width - ((margins.length - 1 - place) * (width - left)) / (HISTORY_POINTS - 1), y(margin)]);
  });
}

function drawRibbon({ recent }) {
  const { pen, width, height } = surface($("ribbon"));
  const step = width / RECENT_FRAMES;
  line(
    pen,
    [
      [0, height],
      [width, height],
    ],
    colours.rule,
    0.1,
  );
  [...recent].forEach((fate, place) => {
    pen.fillStyle = FATES[fate].colour;
    pen.fillRect(width - (recent.length - place) * step, height, step * 0.65, -height * FATES[fate].height);
  });
}

function describeSignal({ downlink: link, space }) {
  if (link.state === "waiting") return "";
  if (link.state === "quiet") {
    return space.next_signal_s === null
      ? "no frames are simulated: try Listen"
      : `more in ${words.duration(space.next_signal_s)}`;
  }
  if (link.state === "silent") return "no station can hear the craft";
  return [words.rate(link.rate_bps), link.state === "locked" && words.codeName(link.format), link.station]
    .filter(Boolean)
    .join(" · ");
}

function draw() {
  const link = state.downlink;
  if (!link || state.view !== "earth") return;
  drawHistogram(link);
  drawMargins(link);
  drawRibbon(link);
}

export function setUpDownlink() {
  const counters = FATES.map(({ name, colour, height }) => {
    const [key, counter] = [element("i"), element("b", { id: `frames-${name}` }, "0")];
    Object.assign(key.style, { background: colour, height: `${height}rem` });
    $("frames").append(explain(element("span", {}, key, counter, ` ${name}`), `frames-${name}`));
    return counter;
  });
  $("frames").prepend(explain(element("span", {}, "Frames"), "frames"));
  watch("downlink space", () => setText("signal", describeSignal(state)));
  watch("downlink", ({ downlink: link }) => {
    const isQuiet = ["waiting", "quiet"].includes(link.state);
    setText("lock", LOCKS[link.state]);
    $("lock").className = `badge ${link.state}`;
    explain($("lock"), `lock-${link.state}`);
    $("downlink").classList.toggle("stale", isQuiet || link.state === "silent");
    const level =
      link.margin_db === null ? "only noise" : `${words.decibels(link.margin_db)} (Eb/N0 ${link.ebn0_db.toFixed(1)})`;
    setText("margin", link.rate_bps ? level : "");
    FATES.forEach(({ name }, place) => setText(counters[place], words.count(link.frames[name])));
    draw();
  });
  new ResizeObserver(draw).observe($("histogram"));
}
