// The first minute: a few steps that bring in the page a part at a time. Everything can be used meanwhile.

import { $, setText } from "./page.js";
import { state, watch } from "./server.js";
import * as words from "./words.js";

const SEEN_KEY = "tour seen";
const STEPS = [
  {
    title: "A picture comes home",
    part: "viewer",
    text: ({ run }) =>
      `You are listening to Voyager ${run.craft}. Its pictures come as a faint radio signal, and build up in the middle of the page, a line at a time.` +
      (run.has_plan ? "" : " None is planned, so ask for one: press Send under “Take a picture”."),
  },
  {
    title: "Noise spoils it",
    part: "station",
    text: () =>
      "The signal is so faint that the receiver’s own hiss turns some 1s into 0s. While a picture is arriving, drag Noise to the right, and watch the specks come. An error-correcting code can take them out again.",
  },
  {
    title: "Everything takes light time",
    part: "space",
    text: ({ clock }) =>
      `Radio takes ${words.duration(clock.light_time_s)} to cross this gap, and twice that for a question and its answer. Commands crawl out along the top, and data come back underneath. The console hurries through the waits.`,
  },
  {
    title: "The rest is for when you want it",
    part: "instruments",
    text: () =>
      "These panels say how strong the signal is, and how the craft is feeling. Point at any term, tap it or Tab to it, and it explains itself.",
  },
];
let step = null;

function hasSeen() {
  try {
    return Boolean(localStorage.getItem(SEEN_KEY));
  } catch {
    return false;
  }
}

function draw() {
  const now = state.view === "earth" && !state.challenge && state.clock && STEPS[step];
  $("tour").hidden = !now;
  document.body.classList.toggle("first-steps", Boolean(now) && now !== STEPS.at(-1));
  for (const { part } of STEPS) $(part).classList.toggle("spotlit", part === now?.part);
  if (!now) return;
  setText("tour-count", `${step + 1} of ${STEPS.length}`);
  setText("tour-title", now.title);
  setText("tour-text", now.text(state));
  setText("tour-next", now === STEPS.at(-1) ? "Done" : "Next");
}

function goTo(next) {
  step = next;
  draw();
  // On a phone the parts lie one under another.
  if (STEPS[step]) return $(STEPS[step].part).scrollIntoView({ block: "start" });
  try {
    localStorage.setItem(SEEN_KEY, "yes");
  } catch {
    // A browser that keeps nothing shows the steps again next time.
  }
}

export function setUpTour() {
  step = hasSeen() ? null : 0;
  $("tour-next").onclick = () => goTo(step + 1);
  $("tour-skip").onclick = () => goTo(null);
  $("help").onclick = () => {
    $("view-earth").click();
    goTo(0);
    $("tour-next").focus();
  };
  addEventListener(
    "keydown",
    ({ key }) => {
      if (key === "Escape" && !$("tour").hidden && !document.querySelector("dialog[open], #tip:not([hidden])"))
        goTo(null);
    },
    true,
  );
  watch("run clock view challenge", () => {
    $("help").hidden = Boolean(state.challenge);
    draw();
  });
}
