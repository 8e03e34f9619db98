// The picture as it arrives, with what the decoder says of each line beside it; and the gallery.

import { $, colours, element, line, setText, surface, write } from "./page.js";
import { SIDE, live, state, watch } from "./server.js";
import * as words from "./words.js";

const [LOST, CORRECTED, DAMAGED] = [1, 3, 4];
const GAUGES = [
  { quality: CORRECTED, sign: "+", colour: colours.signal },
  { quality: DAMAGED, sign: "?", colour: colours.doubt },
  { quality: LOST, sign: "×", colour: colours.bad },
];
const GAUGE_WIDTH = 0.85;
const SCENES = { rendered: "rendered scene", file: "from a file", archive: "from the archive" };

const plate = new OffscreenCanvas(SIDE, SIDE);
const image = new ImageData(SIDE, SIDE);
const tallies = Array.from({ length: 5 }, () => new Uint16Array(SIDE));
/** A picture from the gallery that is shown instead of the live one. */
let chosen = null;

const facts = () => chosen?.facts ?? state.picture;
const rgb = (red, green, blue) => 0xff000000 | (blue << 16) | (green << 8) | red;

function develop(first = 0, end = SIDE) {
  const { pixels, quality } = chosen ?? live;
  const [out, tints] = [new Uint32Array(image.data.buffer), $("tint").checked];
  for (const tally of tallies) tally.fill(0, first, end);
  for (let y = first; y < end; y++) {
    for (let x = 0, at = y * SIDE; x < SIDE; x++, at++) {
      const [grey, mark] = [pixels[at], quality[at]];
      tallies[mark][y]++;
      if (mark === LOST) out[at] = (x + y) % 16 < 4 ? rgb(170, 60, 72) : rgb(44, 14, 24);
      else if (tints && mark === CORRECTED) out[at] = rgb(grey >> 2, 130 + (grey >> 2), 180 + (grey >> 2));
      else if (tints && mark === DAMAGED) out[at] = rgb(120 + (grey >> 1), 60 + (grey >> 1), grey >> 3);
      else out[at] = rgb(grey, grey, grey);
    }
  }
  plate.getContext("2d").putImageData(image, 0, 0, 0, first, SIDE, end - first);
}

/** Beside each line, a bar for each kind of mark, which grows with the pixels that have it. */
function drawGauges(pen, left, top, side, lines) {
  const width = GAUGE_WIDTH - 0.15;
  GAUGES.forEach(({ quality, sign, colour }, place) => {
    const x = left + place * GAUGE_WIDTH;
    pen.fillStyle = "#131d33";
    pen.fillRect(x, top, width, side);
    pen.fillStyle = colour;
    for (let y = 0; y < lines; y += 2) {
      const share = Math.max(tallies[quality][y], y + 1 < lines ? tallies[quality][y + 1] : 0) / SIDE;
      if (share)
        pen.fillRect(x, top + (y * side) / SIDE, width * (0.12 + 0.88 * Math.sqrt(share)), (2.2 * side) / SIDE);
    }
    pen.fillStyle = "#131d33";
    pen.fillRect(x, top, width, 0.95);
    write(pen, sign, x + width / 2, top + 0.5, { colour, bold: true, size: 0.95 });
  });
}

function draw() {
  const { pen, width, height } = surface($("picture"));
  const gauges = GAUGES.length * GAUGE_WIDTH + 0.3;
  const side = Math.min(height, width - gauges);
  if (side <= 0) return;
  const [left, top] = [(width - side - gauges) / 2, (height - side) / 2];
  const lines = facts()?.lines ?? 0;
  pen.fillStyle = "#070c18";
  pen.fillRect(left, top, side, side);
  for (let across = 1; across < 10; across++) {
    for (let down = 1; down < 10; down++) {
      const [x, y] = [left + (across * side) / 10, top + (down * side) / 10];
      line(
        pen,
        [
          [x - 0.18, y],
          [x + 0.18, y],
          [x, y],
          [x, y - 0.18],
          [x, y + 0.18],
        ],
        "#1c2944",
        0.07,
      );
    }
  }
  const edge = top + (lines * side) / SIDE;
  pen.imageSmoothingQuality = "medium";
  if (lines) pen.drawImage(plate, 0, 0, SIDE, lines, left, top, side, edge - top);
  if (facts() && !facts().is_complete) Voyager.developing.drawScanLine(pen, left, edge, side, top + side - edge);
  drawGauges(pen, left + side + 0.4, top, side, lines);
}

function caption() {
  const shown = facts();
  $("awaiting").hidden = Boolean(shown);
  $("back-to-live").hidden = !chosen;
  $("scene").hidden = !shown?.scene;
  setText("scene", SCENES[shown?.scene] ?? "");
  setText("picture-name", shown ? `${shown.target.replace("-", " ")} ${shown.id}` : "No picture yet");
  const progress = shown?.is_complete ? "" : ` · line ${shown?.lines}`;
  setText("picture-progress", shown ? `${words.codeName(shown.code)}${progress}` : "");
  const isUnguarded = shown?.code === "none";
  setText(
    "mark-corrected",
    isUnguarded ? "errors go unnoticed" : `${words.count(shown?.corrected_pixels ?? 0)} px corrected`,
  );
  setText("mark-damaged", shown?.doubt ?? "0 pixels in doubt");
  setText("mark-lost", `${words.plural(shown?.lost_lines ?? 0, "line")} lost`);
  for (const button of $("gallery").children)
    button.ariaPressed = String(+button.dataset.number === chosen?.facts.number);
}

async function fetchLayer(number, layer) {
  const response = await fetch(`/api/pictures/${number}/${layer}.png`);
  const bitmap = await createImageBitmap(await response.blob(), { colorSpaceConversion: "none" });
  const pen = new OffscreenCanvas(SIDE, SIDE).getContext("2d");
  pen.drawImage(bitmap, 0, 0);
  const { data } = pen.getImageData(0, 0, SIDE, SIDE);
  return new Uint8Array(SIDE * SIDE).map((_, at) => data[4 * at]);
}

async function show(stored) {
  try {
    const layers =
      stored && (await Promise.all(["pixels", "quality"].map((layer) => fetchLayer(stored.number, layer))));
    chosen = stored && { facts: stored, pixels: layers[0], quality: layers[1] };
  } catch {
    chosen = null; // It has left the gallery.
  }
  develop();
  caption();
  draw();
}

function thumbnail(stored) {
  const name = [words.capital(stored.target), stored.id, words.codeName(stored.code), SCENES[stored.scene]].join(
    ", ",
  );
  const onclick = () => show(chosen?.facts.number === stored.number ? null : stored);
  const picture = element("img", { src: `/api/pictures/${stored.number}/thumbnail.png`, alt: name });
  const tag = element("span", { ariaHidden: "true" }, stored.scene === "rendered" ? "rendered" : stored.scene);
  const button = element("button", { title: name, onclick }, picture, tag);
  button.dataset.number = stored.number;
  return button;
}

function showGallery({ gallery }) {
  const numbers = new Set(gallery.pictures.map((stored) => stored.number));
  for (const button of [...$("gallery").children]) if (!numbers.delete(+button.dataset.number)) button.remove();
  for (const stored of gallery.pictures) if (numbers.has(stored.number)) $("gallery").prepend(thumbnail(stored));
}

function sayWhatIsAwaited({ space, downlink }) {
  const [figure, text] = $("awaiting").children;
  const wait = space.next_signal_s;
  const isQuiet = ["waiting", "quiet"].includes(downlink.state);
  setText(figure, wait === null ? "" : words.duration(wait));
  if (wait !== null) setText(text, "until the next signal reaches Earth");
  else setText(text, isQuiet ? "Pictures build up here, line by line." : "No picture in what is arriving.");
}

/** Opens the viewer on the chosen picture, or on the latest that is whole. */
export function enlarge() {
  const pictures = Voyager.developing.joinColourSets(structuredClone(state.gallery?.pictures ?? []));
  const picture = pictures.find(({ number }) => number === chosen?.facts.number) ?? pictures.at(-1);
  if (picture) Voyager.viewPicture(pictures, picture);
}

export function setUpPicture() {
  $("enlarge").onclick = $("picture").onclick = enlarge;
  watch("gallery", ({ gallery }) => ($("enlarge").disabled = !gallery.pictures.length));
  watch("run", () => chosen && show(null));
  watch("lines", ({ lines }) => chosen || develop(...lines));
  watch("gallery", showGallery);
  watch("sounds", ({ sounds }) => ($("hear").hidden = !sounds.length));
  $("hear").onclick = () => Voyager.openSounds(state.sounds);
  watch("picture gallery", caption);
  watch("picture", () => chosen || draw());
  watch("space downlink", sayWhatIsAwaited);
  $("tint").onchange = () => show(chosen?.facts ?? null);
  $("back-to-live").onclick = () => show(null);
  new ResizeObserver(draw).observe($("picture"));
}
