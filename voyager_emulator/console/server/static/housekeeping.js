// The engineering channels with their limits, and the memory readouts, which share a panel.

import { openCommand } from "./command.js";
import { $, colours, element, setText, surface } from "./page.js";
import { openPatch } from "./patch.js";
import { state, watch } from "./server.js";
import * as words from "./words.js";

const DIFFERENT = 3;
const READ_COLOURS = [null, "#3f9c74", "#44567c"];

function limits({ low, high }) {
  if (low === null && high === null) return "";
  if (low === null) return high ? `≤ ${high}` : "= 0";
  return high === null ? `≥ ${low}` : `${low}–${high}`;
}

function reading(value, { unit, step }) {
  if (value === null) return "–";
  const shown = value.toFixed(step >= 1 ? 0 : step >= 0.1 ? 1 : 2);
  return unit === "deg" ? `${shown}°` : step >= 1 ? shown : `${shown} ${unit}`;
}

function showTab(name) {
  for (const other of ["channels", "readout"]) {
    $(other).hidden = other !== name;
    $(`tab-${other}`).ariaPressed = String(other === name);
  }
  $("channels-age").hidden = name !== "channels";
  if (state.readouts) drawReadout();
}

function drawStrip(canvas, marks) {
  const { pen, width, height } = surface(canvas);
  const step = width / marks.length;
  pen.fillStyle = "#131d33";
  pen.fillRect(0, height * 0.3, width, height * 0.4);
  for (let address = 0; address < marks.length; address += 8) {
    const colour = READ_COLOURS[marks.charCodeAt(address)];
    pen.fillStyle = colour ?? "transparent";
    pen.fillRect(address * step, height * 0.3, 10 * step, height * 0.4);
  }
  pen.fillStyle = colours.bad;
  for (let address = 0; address < marks.length; address++) {
    if (marks.charCodeAt(address) === DIFFERENT) pen.fillRect(address * step, 0, 0.18, height);
  }
}

function differenceRow({ unit, address, region, expected, found, expected_text: was, found_text: is }) {
  const onclick = () => openCommand({ do: "write-memory", unit, address: words.hex(address), words: [expected] });
  const showInEditor = (event) => {
    event.preventDefault();
    openPatch(undefined, unit, address);
  };
  const cells = [
    element(
      "a",
      { href: "#", title: `Show the listing of ${unit} here`, onclick: showInEditor },
      element("code", {}, words.hex(address)),
    ),
    region,
    element("code", {}, `${words.digits(expected)} ${was}`),
    element("code", { className: "bad" }, `${words.digits(found)} ${is}`),
    element(
      "button",
      { className: "small", onclick, ariaLabel: `Write ${words.hex(address)} of ${unit} back` },
      "Mend…",
    ),
  ];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

function drawReadout() {
  if ($("readout").hidden) return;
  const { marks, count, differences } = state.readouts;
  const strips = Object.keys(marks).map((unit) => [
    unit,
    element("canvas", { role: "img", ariaLabel: `What has been read of ${unit}` }),
  ]);
  const parts = strips.map((strip) => element("div", { className: "strip" }, ...strip));
  const ask = element(
    "button",
    { className: "small", onclick: () => openCommand({ do: "read-memory" }) },
    "Ask for one…",
  );
  if (!strips.length) parts.push(element("p", {}, "Earth knows the memories only by readout, and has had none. ", ask));
  else if (!count) parts.push(element("p", {}, "Every word of the program that was read is as expected."));
  else {
    const headings = ["word", "in", "expected", "last read", ""].map((text) => element("th", {}, text));
    parts.push(element("table", {}, element("tr", {}, ...headings), ...differences.map(differenceRow)));
    if (count > differences.length)
      parts.push(element("p", {}, `And ${words.count(count - differences.length)} more.`));
  }
  $("readout").replaceChildren(...parts);
  for (const [unit, canvas] of strips) drawStrip(canvas, atob(marks[unit]));
}

function channelRow(name, value, explanation) {
  const row = element("div", { tabIndex: 0 }, element("span", {}, name.replace("_", " ")), element("b", {}, value));
  row.dataset.explanation = explanation;
  return row;
}

export function setUpHousekeeping(channels) {
  const rows = channels.map((channel) => {
    const explanation = [channel.meaning, limits(channel)].filter(Boolean).join(". Healthy: ");
    return channelRow(channel.name, "", explanation);
  });
  $("channels").append(...rows);
  watch("channels", ({ channels: { rows: readings, added } }) => {
    const addedRows = added.map(([name, value]) => channelRow(name, String(value), "Added by a flight program"));
    if ($("channels").children.length + added.length > rows.length)
      $("channels").replaceChildren(...rows, ...addedRows);
    readings.forEach(({ value, is_healthy: isHealthy }, place) => {
      setText(rows[place].children[1], `${isHealthy ? "" : "▲ "}${reading(value, channels[place])}`);
      rows[place].className = isHealthy ? "" : "alarm";
    });
    const alarms = readings.filter((row) => !row.is_healthy).length;
    setText("tab-channels", alarms ? `Engineering ▲${alarms}` : "Engineering");
  });
  watch("channels clock", ({ channels: { read_s: read }, clock }) => {
    const age = clock.utc_s - read;
    setText("channels-age", read === null ? "no reading yet" : age < 900 ? "live" : `read ${words.duration(age)} ago`);
  });
  let unitsRead = 0;
  watch("run", () => showTab("channels"));
  watch("readouts", ({ readouts }) => {
    const before = unitsRead;
    unitsRead = Object.keys(readouts.marks).length;
    setText("tab-readout", readouts.count ? `Memory readout ▲${readouts.count}` : "Memory readout");
    if (unitsRead > before) showTab("readout");
    else drawReadout();
  });
  for (const name of ["channels", "readout"]) $(`tab-${name}`).onclick = () => showTab(name);
  new ResizeObserver(() => state.readouts && drawReadout()).observe($("housekeeping"));
}
