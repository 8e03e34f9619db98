// The editor for a patch, which the server assembles.

import { checker } from "./command.js";
import { showListing } from "./listing.js";
import { $, option } from "./page.js";
import { post, report, state } from "./server.js";

const A_FEW_LINES = `; Write a whole program, or a few lines under an .org.
        .include "labels.asm"   ; the labels of the program on board
        .include "macros.asm"

; This one makes every frame carry the first four engineering channels, and no others.
        .org sampled - 2
        AND  #0
`;

const A_BLANK_PATCH = `        .include "labels.asm"   ; the labels of the program on board

; Write .org and an address, and under it the words to put there.
`;

function request() {
  const source = $("patch-source").value;
  return { unit: $("patch-unit").value, source, missing: source === A_BLANK_PATCH && "the words to send" };
}
const check = checker($("patch-check"), $("patch-send"), "patch", request);

/** With no `unit`, the editor turns to one in which a readout has found a wrong word. */
export function openPatch(source, unit, address) {
  if (source !== undefined) $("patch-source").value = source;
  const isUntouched = $("patch-source").value === A_FEW_LINES;
  const wrong = state.readouts?.differences[0];
  $("patch-unit").value = unit ?? (isUntouched && wrong ? wrong.unit : $("patch-unit").value);
  if (isUntouched && wrong) $("patch-source").value = A_BLANK_PATCH;
  $("patch").showModal();
  showListing(address);
  check();
}

export function setUpPatch(programs) {
  $("patch-start").append(...Object.keys(programs).map((name) => option(name)));
  $("patch-source").value = A_FEW_LINES;
  $("patch-start").onchange = () => ($("patch-source").value = programs[$("patch-start").value] ?? A_FEW_LINES);
  $("patch").oninput = check;
  $("patch-send").onclick = async () => {
    const answer = await post("patch", request());
    if (answer.error) return check();
    $("patch").close();
    report(answer);
  };
  $("open-patch").onclick = () => openPatch();
}
