// Every term explains itself when it is pointed at, tapped or focused. An element names its term with data-term.

import { $ } from "./page.js";

const TERMS = {
  utc: "Universal time, the clock of Greenwich. This is the time at the station.",
  "spacecraft-time":
    "When the signal that is arriving now left the craft. It is behind Earth’s clock by the light time.",
  "light-time":
    "How long radio takes to cross between Earth and the craft. A command needs that long to arrive, and its effect as long again to be seen.",
  noise:
    "The hiss of the receiver, which turns some bits over. It is added here at the station, so a change shows at once.",
  ebn0: "Eb/N0 is the energy that arrives for each bit, against the strength of the noise. It is given in decibels (dB): 3 dB more is twice the energy. Voyager needs about 2.3 dB.",
  natural: "Go back to the noise that this dish would really have, at this distance.",
  "outer-code":
    "Extra check bits, which let Earth mend errors. They are added outside the convolutional code, which is always on. The latest frames have the one that is underlined.",
  none: "No check bits but the convolutional code’s. It is the quickest, and Earth cannot tell which pixels are wrong.",
  golay: "The Golay code mends 3 wrong bits in every 24, but doubles the number of bits.",
  rs: "The Reed-Solomon code mends 16 wrong bytes in every 255, and adds only one bit in seven.",
  rate: "Bits a second. A faster rate leaves less energy for each bit. Beside each rate is the margin that it would leave: below 0 dB, frames are lost.",
  target: "The craft turns its camera to this body. The picture is rendered, not a photograph.",
  command: "Any order that the craft understands, or a fault of your choosing (key C).",
  patch: "Change a program on board, by sending new instructions into its memory.",
  telemetry:
    "Telemetry is all the data that the craft sends. The emulator skips it in quiet time. This asks for some, from now on (key L).",
  corrected: "Pixels that arrived wrong, and that the outer code put right.",
  doubt:
    "Pixels that may be wrong: their frame had more errors than the outer code could mend, or had no outer code to check it.",
  lost: "Lines that never came, because no frame that held them was found.",
  downlink: "The radio link from the craft to Earth. The uplink goes the other way, and carries commands.",
  signal:
    "The rate in bits a second, the outer code, and the dish that is listening. DSS stands for Deep Space Station.",
  "soft-symbols":
    "Each 0 or 1 on the air is a symbol, and arrives as a level. Two clear humps mean a strong signal. Where they run together, symbols are misread.",
  margin:
    "How much stronger the signal is than it needs to be: Eb/N0 less the threshold, in decibels. Below 0, the codes give way.",
  frames:
    "The craft sends its data in packets called frames. Each bar above is one, and the taller it is, the worse it fared.",
  "frames-clean": "Frames in which no error was found.",
  "frames-corrected": "Frames with errors, all of which the outer code mended.",
  "frames-failed": "Frames with more errors than the outer code could mend.",
  "frames-missed": "Frames that should have been there, but could not be found in the noise.",
  "lock-waiting": "No signal from this run has reached Earth yet.",
  "lock-quiet":
    "The real craft never stops sending. The emulator simulates frames only around pictures, commands and faults.",
  "lock-acquiring": "A signal is arriving, and the receiver is looking for the start of a frame.",
  "lock-locked": "The receiver finds each frame where it expects it.",
  "lock-garbled": "Frames are found, but have too many errors to mend.",
  "lock-searching": "Every frame starts with the same pattern, the sync word. The receiver cannot find it.",
  "lock-silent": "No dish has the craft in view.",
  engineering:
    "The craft’s reports on its own health. Each channel is one reading, and ▲ marks one that is outside its limits.",
  readout: "A copy of a computer’s memory, sent down on request. Earth compares it with what it loaded.",
  log: "All that Earth has sent and heard, with the latest first.",
  memories:
    "There are two of each computer. The FDS builds frames of data, the CCS carries out commands, and the AACS points the craft. A word is one cell of memory.",
  tape: "A reel of magnetic tape holds pictures until the radio has time for them.",
  registers:
    "The processor’s own few words. RA is the accumulator, where sums are done, and RB holds the address to return to.",
  listing:
    "The instructions round the one that runs next: each one’s address, its word in hexadecimal, and what that word means.",
  bit: "A word is a row of bits. Flip one, as a cosmic ray might, and the instruction there becomes another.",
  chip: "A memory chip holds 256 words. When it dies they all read as 0, whatever is written.",
  heliopause:
    "Drawn to scale, from a little above the planets’ plane. The heliopause is where the Sun’s wind gives way to the gas between the stars.",
  message: "When a message that left Earth now would reach the craft, and when its answer could be back, in UTC.",
  dishes:
    "The Deep Space Network has dishes in California, Australia and Spain, so that as the Earth turns, one of them faces the craft. The angle is the craft’s height above the horizon.",
};

const EXPLAINED = "[data-term], [data-explanation], [title]";
let owner = null;

/** Let an element explain a term of the list above. */
export function explain(target, term) {
  target.dataset.term = term;
  if (target.tabIndex < 0) target.tabIndex = 0;
  return target;
}

function hide() {
  owner?.removeAttribute("aria-describedby");
  owner = null;
  $("tip").hidden = true;
}

function show({ target, type }) {
  const found = target.closest?.(EXPLAINED);
  if (found === owner) return;
  // The browser shows a title to a pointer by itself, and a control that was just clicked needs no explaining.
  const isControl = found?.matches("button, select, input, a");
  const isWanted = type === "focusin" ? !isControl || found.matches(":focus-visible") : !found?.title;
  const text = found && isWanted && (TERMS[found.dataset.term] ?? found.dataset.explanation ?? found.title);
  hide();
  if (!text || found.closest("dialog")) return;
  owner = found;
  owner.setAttribute("aria-describedby", "tip");
  const tip = Object.assign($("tip"), { textContent: text, hidden: false });
  const [box, margin] = [found.getBoundingClientRect(), 6];
  const fitsBelow = box.bottom + margin + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(margin, Math.min(box.left, innerWidth - tip.offsetWidth - margin))}px`;
  tip.style.top = `${scrollY + (fitsBelow ? box.bottom + margin : box.top - margin - tip.offsetHeight)}px`;
}

export function setUpTerms() {
  for (const target of document.querySelectorAll("[data-term]")) explain(target, target.dataset.term);
  for (const target of document.querySelectorAll("#processors .panel > code")) explain(target, "registers");
  for (const target of document.querySelectorAll("#processors .listing")) explain(target, "listing");
  for (const kind of ["mouseover", "focusin"]) addEventListener(kind, show);
  addEventListener("focusout", ({ target }) => owner?.contains(target) && hide());
  addEventListener("click", ({ target }) => target.closest?.("button") && hide());
  addEventListener("keydown", ({ key }) => key === "Escape" && hide());
}
