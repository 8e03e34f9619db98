// After a challenge is won: what JPL did, beside what the player did.

import { $, element, setText } from "./page.js";
import { state, watch } from "./server.js";
import * as words from "./words.js";

const step = (when, text) => element("li", {}, element("b", {}, when), text);

function open() {
  const { took_s: took, debrief } = state.challenge;
  setText("debrief-name", `Rescued: ${state.run.title}`);
  setText("yours-name", `You, in ${words.duration(took)}`);
  setText("theirs-name", `JPL, in ${debrief.took}`);
  $("yours").replaceChildren(
    ...debrief.yours.map(([seconds, label]) => step(`after ${words.duration(seconds)}`, label)),
  );
  $("theirs").replaceChildren(...debrief.steps.map(([when, text]) => step(when, text)));
  setText("debrief-caveat", debrief.caveat);
  $("debrief").showModal();
}

export function setUpDebrief() {
  $("open-debrief").onclick = open;
  watch("challenge run", ({ challenge, run }) => {
    $("open-debrief").hidden = !challenge?.debrief;
    // Kept for the tab, so that a reload does not open it again.
    const key = `debriefed ${run.number} ${challenge?.name} ${challenge?.took_s}`;
    if (!challenge?.debrief || sessionStorage.getItem(key) || document.querySelector("dialog[open]")) return;
    sessionStorage.setItem(key, "yes");
    open();
  });
}
