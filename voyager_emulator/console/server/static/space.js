// The strip between Earth and the craft: both clocks, commands going out, and the signal coming home.

import { drawCraft, drawEarth, drawStars } from "./artwork.js";
import { $, colours, disc, line, setText, surface, write } from "./page.js";
import { state, watch } from "./server.js";
import * as words from "./words.js";

const stillness = matchMedia("(prefers-reduced-motion: reduce)");
let ripple = 0;
let lastDrawn = 0;

function drawBand(pen, left, right, y) {
  const width = Math.max(right - left, 0.3);
  const glow = pen.createLinearGradient(0, y - 0.8, 0, y + 0.8);
  for (const [at, alpha] of [
    [0, "00"],
    [0.5, "48"],
    [1, "00"],
  ])
    glow.addColorStop(at, colours.signal + alpha);
  pen.fillStyle = glow;
  pen.fillRect(left, y - 0.8, width, 1.6);
  const points = [];
  for (let x = left; x <= left + width; x += 0.05) {
    const taper = Math.min(1, 0.25 + 2 * Math.min(x - left, left + width - x));
    const phase = x + ripple;
    points.push([x, y + 0.4 * taper * Math.sin(9 * phase) * (0.72 + 0.28 * Math.sin(1.3 * phase))]);
  }
  line(pen, points, colours.signal, 0.1);
}

function drawCommands(pen, commands, left, right, upY, downY) {
  const taken = [];
  // The latest is named first, as it is the one that the user is looking for.
  for (const { label, share, left_s: wait, is_outward: isOutward } of commands.toReversed()) {
    const x = isOutward ? left + share * (right - left) : right - share * (right - left);
    const [y, way] = isOutward ? [upY, 1] : [downY, -1];
    if (isOutward) {
      const trail = pen.createLinearGradient(x - 5, 0, x, 0);
      trail.addColorStop(0, `${colours.gold}00`);
      trail.addColorStop(1, colours.gold);
      line(
        pen,
        [
          [Math.max(x - 5, left), y],
          [x, y],
        ],
        trail,
        0.22,
      );
      disc(pen, x, y, 0.62, `${colours.gold}30`);
    }
    line(
      pen,
      [
        [x - 0.3 * way, y - 0.36],
        [x + 0.4 * way, y],
        [x - 0.3 * way, y + 0.36],
        [x - 0.3 * way, y - 0.36],
      ],
      colours.gold,
      0.12,
    );
    pen.fillStyle = isOutward ? colours.gold : colours.night;
    pen.fill();
    const text = isOutward
      ? `${label} · ${words.duration(wait)} to go`
      : `any effect of ${label} · ${words.duration(wait)}`;
    const half = write(pen, text, 0, 0, { size: 0.9, bold: isOutward, colour: "transparent" }) / 2;
    const middle = Math.min(Math.max(x, left + half), right - half);
    if (taken.every((other) => other.y !== y || Math.abs(other.middle - middle) > other.half + half + 0.8)) {
      write(pen, text, middle, isOutward ? y - 1.05 : y + 1.15, { size: 0.9, bold: isOutward, colour: colours.gold });
      taken.push({ middle, half, y });
    }
  }
}

function draw() {
  const { pen, width, height } = surface($("sky"));
  const isNarrow = height > 12;
  const [y, inset] = isNarrow ? [9.4, 3] : [3.5, 13.4];
  const [left, right] = [inset + 4.4, width - inset - 3.8];
  const [upY, downY] = [y - 1.4, y + 1.4];
  drawStars(pen, width, height);
  drawEarth(pen, inset, y, 2.05);
  drawCraft(pen, right + 1.5, y - 0.1);
  pen.setLineDash([0.12, 0.45]);
  line(
    pen,
    [
      [left, upY],
      [right, upY],
    ],
    `${colours.gold}70`,
    0.08,
  );
  line(
    pen,
    [
      [left, downY],
      [right, downY],
    ],
    `${colours.signal}70`,
    0.08,
  );
  pen.setLineDash([]);
  const { clock, space } = state;
  if (!clock) return;
  const million = clock.range_km / 1e6;
  const range = million < 1000 ? `${million.toFixed(1)} million km` : `${(million / 1000).toFixed(2)} billion km`;
  const caption = `${range}  ·  ${words.duration(clock.light_time_s)} at the speed of light`;
  write(pen, caption, (left + right) / 2, y, { size: 0.95, colour: colours.ink });
  if (!isNarrow) {
    write(pen, "commands →", left, y - 0.6, { align: "left", size: 0.78, colour: `${colours.gold}d0` });
    write(pen, "← telemetry", right, y + 0.5, { align: "right", size: 0.78, colour: `${colours.signal}d0` });
  }
  for (const [front, back] of space.bands)
    drawBand(pen, right - front * (right - left), right - back * (right - left), downY);
  drawCommands(pen, space.commands, left, right, upY, downY);
}

function animate(now) {
  if (now - lastDrawn > 30 && state.space?.bands.length && state.pace.measured && !stillness.matches) {
    ripple += 0.0016 * Math.min(now - lastDrawn, 100);
    lastDrawn = now;
    draw();
  }
  requestAnimationFrame(animate);
}

function storyLine({ clock, challenge, run, view }) {
  if (challenge && challenge.took_s === null) return challenge.briefing;
  if (clock.is_idle)
    return "Nothing more is planned, so the craft is yours: send a command, take a picture, or choose another mission.";
  return clock.story[view] || run.description.split("\n")[0];
}

export function setUpSpace() {
  watch("clock view run challenge", ({ clock, view }) => {
    const craftSeconds = view === "craft" ? clock.utc_s : clock.sent_s;
    setText("earth-time", words.timeOfDay(clock.utc_s));
    setText("earth-date", words.date(clock.utc_s));
    setText("craft-time", words.timeOfDay(craftSeconds));
    setText("craft-date", words.date(craftSeconds));
    setText("craft-time-note", view === "craft" ? `now · clock ${clock.craft_clock}` : "of what arrives now");
    setText("story", storyLine(state));
  });
  watch("clock space pace", ({ space, pace }) => {
    if (!space.bands.length || !pace.measured || stillness.matches) draw();
    const outward = space.commands.filter((command) => command.is_outward);
    const names = outward.map((command) => command.label).join(", ") || "none";
    $("sky").ariaLabel = `Commands in flight: ${names}. Telemetry in flight: ${space.bands.length ? "some" : "none"}.`;
  });
  new ResizeObserver(draw).observe($("sky"));
  requestAnimationFrame(animate);
}
