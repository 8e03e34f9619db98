// The sky at a planet, and the chapters of the story. The sky is as it was when the arriving signal left the craft.

import { $, option } from "./page.js";
import { pace, state, watch } from "./server.js";

let view = null;
let shownSpan = "";

function chooseTab(isSky) {
  document.body.classList.toggle("shows-sky", isSky);
  $("tab-sky").ariaPressed = String(isSky);
  for (const name of ["channels", "readout"]) $(`tab-${name}`).ariaPressed = String(!isSky && !$(name).hidden);
}

function draw() {
  if (!view || !state.clock) return;
  const { clock, picture, downlink, pace: now } = state;
  if (clock.sent_s > view.sky.until_s) return leave();
  const strength = picture && !picture.is_complete && !picture.from_tape ? 1 : 0;
  const isSending = !["waiting", "quiet"].includes(downlink.state);
  view.show({ utcS: clock.sent_s, speed: now.measured, picture, strength, isSending });
}

function leave() {
  view = null;
  $("tab-sky").hidden = true;
  chooseTab(false);
}

async function enter({ run, challenge }) {
  const span = (shownSpan = `${run.number} ${run.sky_span_s}`);
  leave();
  if (!run.sky_span_s) return;
  const data = await (await fetch("/api/sky")).json();
  if (span !== shownSpan || !data) return;
  view = new Voyager.SkyView($("sky-view"), data, { hasInset: false });
  $("tab-sky").hidden = false;
  chooseTab(!challenge);
  draw();
}

function setUpChapters() {
  const menu = $("chapters");
  watch("run", ({ run }) => {
    menu.hidden = !run.chapters.length;
    menu.replaceChildren(option("", "Chapters"), ...run.chapters.map((name, place) => option(place, name)));
  });
  menu.onchange = async () => {
    const chapter = Number(menu.value);
    menu.value = "";
    const { would_lose: lost } = await pace({ chapter });
    const question = `Going back starts the run again, without the ${Voyager.words.plural(lost, "action")} that you added.`;
    if (lost && confirm(question)) await pace({ chapter, discard: true });
  };
}

export function setUpSky() {
  setUpChapters();
  watch("run", (now) => shownSpan.startsWith(`${now.run.number} `) || enter(now));
  watch("clock picture downlink pace", draw);
  $("tab-sky").onclick = () => chooseTab(true);
  for (const name of ["channels", "readout"]) $(`tab-${name}`).addEventListener("click", () => chooseTab(false));
  // A readout that arrives brings its own tab forward.
  const follow = () => $("readout").hidden || chooseTab(false);
  new MutationObserver(follow).observe($("readout"), { attributeFilter: ["hidden"] });
}
