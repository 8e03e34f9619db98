// The six memories, a cell for each word, and the inspector of the word that is chosen.

import { openCommand } from "./command.js";
import { $, element, line, setText, surface } from "./page.js";
import { act, state, watch } from "./server.js";
import * as words from "./words.js";

const ROWS = 64;
const CHIP_WORDS = 256;
const [VALUE, RAN, DAMAGED] = [0xffffff, 1 << 24, 1 << 25];
const KINDS = [
  { name: "program", colour: [176, 140, 255] },
  { name: "pictures and frames", colour: [95, 212, 244], regions: /^record$| buffers$/ },
  {
    name: "tables, variables",
    colour: [111, 227, 168],
    regions: /table|descriptors|directory|constants|registers|orders|message|variables|addresses|arguments|settings|stored sequence/,
  },
  { name: "unused", colour: [70, 66, 100], regions: /^free$/ },
];
const RUNNING = [255, 214, 102];

const banks = [];
let chosen = { bank: 0, address: 0 };
let [bitsShown, disassembled] = [0, null];

function kindOf(name) {
  if (KINDS[3].regions.test(name)) return 3;
  if (KINDS[1].regions.test(name)) return 1;
  return KINDS[2].regions.test(name) ? 2 : 0;
}

function draw(bank) {
  const { pen, width, height } = surface(bank.canvas);
  const { columns, image, kinds, offset, heat } = bank;
  const damaged = [];
  for (let address = 0; address < kinds.length; address++) {
    const word = state.memory[offset + address];
    const value = word & VALUE;
    // Mostly by the high byte, which in a picture is a pixel.
    const light = value
      ? 0.45 + (0.55 * ((value >> 8) & 0xff || value & 0xff)) / 255
      : kinds[address] === 3
        ? 0.55
        : 0.26;
    heat[address] = word & RAN ? 1 : heat[address] * 0.8;
    const base = KINDS[kinds[address]].colour;
    for (let part = 0; part < 3; part++) {
      image.data[4 * address + part] = base[part] * light * (1 - heat[address]) + RUNNING[part] * heat[address];
    }
    image.data[4 * address + 3] = 255;
    if (word & DAMAGED) damaged.push(address);
  }
  bank.plate.getContext("2d").putImageData(image, 0, 0);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(bank.plate, 0, 0, width, height);
  const [across, down] = [width / columns, height / ROWS];
  const corner = (address) => [(address % columns) * across, Math.floor(address / columns) * down];
  for (const address of damaged) {
    pen.fillStyle = (address + Math.floor(address / columns)) % 2 ? "#ffffff" : "#ff3048";
    pen.fillRect(...corner(address), across, down);
  }
  if (damaged.length && damaged.length < 16) {
    for (const [x, y] of damaged.map(corner)) {
      for (const way of [-1, 1])
        line(
          pen,
          [
            [x - 0.3, y - 0.4 * way],
            [x + 0.5, y + 0.4 * way],
          ],
          "#ff7a85",
          0.12,
        );
    }
  }
  setText(
    bank.note,
    damaged.length ? `× ${words.count(damaged.length)} damaged` : `${words.count(kinds.length)} × ${bank.bits} bits`,
  );
  bank.note.className = damaged.length ? "bad" : "";
  if (banks[chosen.bank] === bank) {
    const [x, y] = corner(chosen.address);
    for (const [colour, thickness] of [
      ["#000", 0.26],
      ["#fff", 0.11],
    ]) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: thickness });
      pen.strokeRect(x - 0.22, y - 0.22, across + 0.44, down + 0.44);
    }
  }
}

async function disassemble(unit, word) {
  const address = word === null ? null : `/api/word/${word}?unit=${unit}`;
  if (address === disassembled) return;
  disassembled = address;
  const text =
    address === null
      ? ""
      : await fetch(address).then(
          (answer) => answer.text(),
          () => "",
        );
  if (address === disassembled) setText("word-text", text);
}

function layOutBits(bits) {
  bitsShown = bits;
  $("bits").style.gridTemplateColumns = `repeat(${bits / 2}, 1fr)`;
  $("bits").replaceChildren(
    ...Array.from({ length: bits }, (_, place) => {
      const bit = bits - 1 - place;
      const onclick = () =>
        act({ do: "flip-bit", ...chosenPlace(), bit }, `Bit ${bit} has flipped. Earth does not know.`);
      return element(
        "button",
        { onclick, ariaLabel: `Bit ${bit}` },
        element("span"),
        element("small", {}, String(bit)),
      );
    }),
  );
}

const chosenPlace = () => ({ unit: banks[chosen.bank].unit, address: chosen.address });
const chipStart = () => chosen.address - (chosen.address % CHIP_WORDS);

function inspect() {
  const { unit, bits, regions, offset, kinds } = banks[chosen.bank];
  const word = state.memory[offset + chosen.address];
  const [region] = regions.findLast(([, start]) => start <= chosen.address);
  setText("word-name", `${unit}, word ${words.hex(chosen.address)}`);
  setText("word-region", word & DAMAGED ? `× damaged · ${region}` : region);
  setText("word-value", words.hex(word & VALUE, bits > 16 ? 5 : 4));
  disassemble(unit, kinds[chosen.address] === 0 || region === "trap table" ? word & VALUE : null);
  [...$("bits").children].forEach((button, place) => {
    const bit = (word >> (bits - 1 - place)) & 1;
    setText(button.firstChild, String(bit));
    button.ariaPressed = String(bit === 1);
  });
  setText("kill", `Kill its chip, ${words.digits(chipStart())}–${words.digits(chipStart() + CHIP_WORDS - 1)}`);
}

function show() {
  if (!state.memory || state.view !== "craft") return;
  banks.forEach(draw);
  inspect();
}

export function chooseWord(bank, address) {
  chosen = { bank, address: Math.min(Math.max(address, 0), banks[bank].kinds.length - 1) };
  if (banks[bank].bits !== bitsShown) layOutBits(banks[bank].bits);
  show();
}

function makeBank({ unit, words: size, bits }, place) {
  const columns = size / ROWS;
  const canvas = element("canvas", {
    id: `memory-${unit}`,
    tabIndex: 0,
    role: "application",
    ariaLabel: `${unit}: the arrow keys choose a word`,
  });
  canvas.onclick = ({ offsetX, offsetY }) =>
    chooseWord(
      place,
      Math.floor((offsetY / canvas.clientHeight) * ROWS) * columns +
        Math.floor((offsetX / canvas.clientWidth) * columns),
    );
  canvas.onfocus = () => chosen.bank === place || chooseWord(place, 0);
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns, PageUp: -1024, PageDown: 1024 }[
      event.key
    ];
    if (event.key === "Enter") $("bits").firstChild.focus();
    else if (step) chooseWord(place, chosen.address + step);
    else return;
    event.preventDefault();
  };
  const note = element("span");
  $("banks").append(
    element("figure", {}, element("figcaption", { className: "spread" }, element("b", {}, unit), note), canvas),
  );
  const offset = banks.reduce((sum, bank) => sum + bank.kinds.length, 0);
  const layers = {
    image: new ImageData(columns, ROWS),
    plate: new OffscreenCanvas(columns, ROWS),
    heat: new Float32Array(size),
  };
  return { unit, bits, columns, canvas, note, offset, kinds: new Uint8Array(size), ...layers };
}

export function setUpMemories() {
  for (const [name, colour] of [["running", RUNNING], ...KINDS.map((kind) => [kind.name, kind.colour])]) {
    const key = element("i");
    key.style.background = `rgb(${colour})`;
    $("memory-legend").append(element("span", {}, key, name));
  }
  watch("maps", ({ maps }) =>
    maps.forEach((map, place) => {
      banks[place] ??= makeBank(map, place);
      banks[place].regions = map.regions;
      for (const [name, start, size] of map.regions)
        banks[place].kinds.fill(kindOf(name), start, start + size);
    }),
  );
  watch("maps", () => bitsShown || chooseWord(0, 0));
  watch("memory maps aboard", show);
  $("kill").onclick = () =>
    act(
      { do: "fail-memory", ...chosenPlace(), address: chipStart(), words: CHIP_WORDS },
      "The chip is dead. Earth does not know.",
    );
  $("other-fault").onclick = () =>
    openCommand({ do: "stick-bit", ...chosenPlace(), address: words.hex(chosen.address) });
  new ResizeObserver(show).observe($("banks"));
}
