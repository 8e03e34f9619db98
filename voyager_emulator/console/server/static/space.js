// The strip between Earth and the craft: both clocks, commands going out, and the signal coming home.

import { $, setText, surface } from "./page.js";
import { state, watch } from "./server.js";
import * as words from "./words.js";

const { drawCrossing, stillness } = Voyager;
let ripple = 0;
let lastDrawn = 0;

function draw() {
  const canvas = surface($("sky"));
  const [y, inset] = canvas.height > 12 ? [9.4, 3] : [3.5, 13.4];
  drawCrossing(canvas, { inset, y, ripple }, state.clock && { ...state.clock, ...state.space });
}

function animate(now) {
  if (now - lastDrawn > 30 && state.space?.bands.length && state.pace.measured && !stillness.matches) {
    ripple += 0.0016 * Math.min(now - lastDrawn, 100);
    lastDrawn = now;
    draw();
  }
  requestAnimationFrame(animate);
}

function storyLine({ clock, challenge, pace, run, view }) {
  if (challenge && challenge.took_s === null) return challenge.briefing;
  if (clock.is_idle && !(pace.is_paused && clock.story[view]))
    return "Nothing more is planned, so the craft is yours: send a command, take a picture, or choose another mission.";
  return clock.story[view] || run.description.split("\n")[0];
}

export function setUpSpace() {
  watch("clock view run challenge pace", ({ clock, view }) => {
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
