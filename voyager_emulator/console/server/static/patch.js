// The editor for a patch, which the server assembles.

import { checker } from "./command.js";
import { $, option } from "./page.js";
import { post, report } from "./server.js";

const A_FEW_LINES = `; Write a whole program, or a few lines under an .org.
        .include "labels.asm"   ; the labels of the program on board
        .include "macros.asm"

; This one makes every frame carry the first four engineering channels, and no others.
        .org sampled - 2
        AND  #0
`;

const request = () => ({ unit: $("patch-unit").value, source: $("patch-source").value });
const check = checker($("patch-check"), $("patch-send"), "patch", request);

export function openPatch(source) {
  if (source !== undefined) $("patch-source").value = source;
  $("patch").showModal();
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
