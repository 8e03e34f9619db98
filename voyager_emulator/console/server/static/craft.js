// The view of the craft now: its six processors and its tape, around the memories.

import { chooseWord, setUpMemories } from "./memories.js";
import { $, colours, disc, element, line, setText, surface, write } from "./page.js";
import { pace, state, watch } from "./server.js";
import * as words from "./words.js";

const JOBS = { "fds-a": "builds the frames", "fds-b": "compresses pictures" };
const LISTING_LINES = 5;
const PICTURE_WORDS = 320_000;
let lastTape = null;

function processorPanel(unit, place) {
  const listing = element(
    "ol",
    { className: "listing" },
    ...Array.from({ length: LISTING_LINES }, () => element("li")),
  );
  const [doing, registers] = [element("p", { className: "faint" }), element("code")];
  const onclick = () => pace({ step: "instruction" });
  const step = element("button", { id: "step-instruction", className: "small", onclick }, "Step one instruction");
  const find = element(
    "button",
    { className: "small", onclick: () => chooseWord(place, state.aboard.processors[place].current) },
    "Show in memory",
  );
  const buttons = element("div", { className: "inline" }, ...(place ? [] : [step]), find);
  const heading = element("h2", {}, unit, element("small", {}, JOBS[unit]));
  $("processors").append(element("section", { className: "panel" }, heading, doing, listing, registers, buttons));
  return (cpu, isAwake) => {
    const activity = !isAwake ? "Quiet time" : cpu.is_waiting ? "Waiting" : `In “${cpu.routine}”`;
    setText(doing, `${activity} · ${words.count(cpu.executed)} instructions run`);
    cpu.listing.forEach(({ address, word, text, label }, row) => {
      const isCurrent = address === cpu.current;
      setText(
        listing.children[row],
        `${isCurrent ? "▶" : " "} ${words.digits(address)} ${words.digits(word)} ${text.padEnd(12)} ${label}`,
      );
      listing.children[row].className = isCurrent ? "current" : "";
    });
    setText(registers, `RA ${words.digits(cpu.ra)}   RB ${words.digits(cpu.rb)}   carry ${cpu.carry}`);
    if (!place) step.disabled = !isAwake;
  };
}

/** The CCS and the AACS wait nearly all the time, so each gets a line. */
function controllerPanel() {
  const rows = ["ccs-a", "ccs-b", "aacs-a", "aacs-b"].map((unit, place) => {
    const onclick = () => chooseWord(Object.keys(JOBS).length + place, state.aboard.controllers[place].current);
    const cells = [element("b", {}, unit), element("span"), element("small")];
    return element("button", { id: `controller-${unit}`, className: "small", onclick }, ...cells);
  });
  const heading = element("h2", {}, "ccs and aacs", element("small", {}, "command and steer"));
  $("processors").append(element("section", { id: "controllers", className: "panel" }, heading, ...rows));
  return (controllers) =>
    controllers.forEach(({ state: doing, routine, acc, link, executed }, place) => {
      const [, activity, count] = rows[place].children;
      setText(activity, { off: "Off", waiting: "Waiting", running: `In “${routine}”` }[doing] ?? "▲ Halted");
      activity.className = doing === "halted" ? "bad" : "";
      setText(count, `${words.count(executed)} run`);
      rows[place].title = `ACC ${words.hex(acc, 5)}, link ${words.hex(link)}. Click to show it in memory.`;
    });
}

/** What waits to be played is on the right reel. */
function drawReels() {
  if (!state.aboard) return;
  const { pen, width, height } = surface($("reels"));
  const { capacity_words: capacity, recorded_words: recorded, played_words: played } = state.aboard.tape;
  const share = Math.min(Math.max((recorded - played) / capacity, 0), 1);
  const [radius, y] = [Math.min(height / 2 - 0.5, width / 4 - 0.6), height / 2 - 0.25];
  if (radius <= 0) return;
  const reels = [
    [width / 2 - radius - 0.5, 1 - share],
    [width / 2 + radius + 0.5, share],
  ].map(([x, held]) => {
    const wound = radius * (0.42 + 0.52 * Math.sqrt(held));
    disc(pen, x, y, radius, "#251d42");
    disc(pen, x, y, wound, "#a9793c");
    disc(pen, x, y, radius * 0.4, "#cfc6e8");
    for (let spoke = 0; spoke < 3; spoke++) {
      const angle = (recorded - played) / 2500 + (spoke * 2 * Math.PI) / 3;
      disc(pen, x + radius * 0.24 * Math.cos(angle), y + radius * 0.24 * Math.sin(angle), radius * 0.09, "#151127");
    }
    return [x, y + wound];
  });
  const head = [width / 2, y + radius + 0.35];
  line(pen, [reels[0], head, reels[1]], "#a9793c", 0.09);
  disc(pen, ...head, 0.25, colours.aboard);
  write(pen, `${(100 * share).toFixed(1)}%`, width / 2, 0.5, { colour: colours.ink, bold: true });
}

function showRecorder({ aboard }) {
  const { recorded_words: recorded, played_words: played } = aboard.tape;
  const now = performance.now();
  const moved = (key) => (lastTape && lastTape[key] !== aboard.tape[key] ? now : (lastTape?.[`${key} at`] ?? -1e9));
  lastTape = { ...aboard.tape, "recorded_words at": moved("recorded_words"), "played_words at": moved("played_words") };
  const isRecent = (key) => aboard.is_awake && now - lastTape[`${key} at`] < 700;
  setText(
    "tape-doing",
    isRecent("recorded_words") ? "● recording" : isRecent("played_words") ? "▶ playing" : "■ stopped",
  );
  const facts = {
    "On tape": `${((recorded - played) / PICTURE_WORDS).toFixed(2)} pictures`,
    Camera: aboard.camera_line === null ? "at rest" : `reading line ${aboard.camera_line + 1}`,
    Sending: aboard.band ? `${words.rate(aboard.rate_bps)}, ${aboard.band.toUpperCase()} band` : "▲ switched off",
    Format: words.codeName(aboard.format),
    Antenna: aboard.antenna_error_deg ? `▲ ${aboard.antenna_error_deg}° off Earth` : "on Earth",
    Spare: `${aboard.power_margin_w} W, ${aboard.hydrazine_kg.toFixed(2)} kg of fuel`,
    Sequence: `${words.plural(aboard.sequence_words, "word")} to run`,
  };
  $("aboard-facts").replaceChildren(
    ...Object.entries(facts).flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]),
  );
  drawReels();
}

export function setUpCraft() {
  setUpMemories();
  const panels = Object.keys(JOBS).map(processorPanel);
  watch("aboard", ({ aboard }) => aboard.processors.forEach((cpu, place) => panels[place](cpu, aboard.is_awake)));
  const showControllers = controllerPanel();
  watch("aboard", ({ aboard }) => showControllers(aboard.controllers));
  watch("aboard", showRecorder);
  watch("clock", ({ clock }) =>
    setText(
      "banner-text",
      `Nobody on Earth can see this. News of it would take ${words.duration(clock.light_time_s)}.`,
    ),
  );

  let peekedAt = null;
  const veil = () => {
    const isVeiled = Boolean(state.challenge) && state.challenge.took_s === null && peekedAt !== state.run.number;
    $("veil").hidden = !isVeiled;
    $("craft").classList.toggle("veiled", isVeiled);
  };
  watch("challenge run", veil);
  $("peek").onclick = () => {
    peekedAt = state.run.number;
    veil();
  };
  new ResizeObserver(drawReels).observe($("reels"));
}
