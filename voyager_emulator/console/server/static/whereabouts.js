// Where both craft are, which dishes see them, and when a message would arrive. It lies over the picture.

import { $, colours, disc, element, line, setText, surface, write } from "./page.js";
import { act, state, watch } from "./server.js";
import { explain } from "./terms.js";
import * as words from "./words.js";

const AU_KM = 149_597_870.7;
const ORBITS_AU = [5.2, 9.6, 19.2, 30.1];
const HELIOPAUSE_AU = 120;
/** The map looks across the two craft's paths, from a little above the planets' plane. */
const [AHEAD, TILT] = [(273 * Math.PI) / 180, 0.22];
const COLOURS = { 1: colours.gold, 2: colours.aboard };
const REFRESH_MS = 1000;
let shown = null;
let isAsking = false;

function onMap(positionKm) {
  const [x, y, z] = positionKm.map((km) => km / AU_KM);
  const [ahead, beyond] = [x * Math.cos(AHEAD) + y * Math.sin(AHEAD), y * Math.cos(AHEAD) - x * Math.sin(AHEAD)];
  return [ahead, z * Math.cos(TILT) + beyond * Math.sin(TILT)];
}

function drawMap() {
  if (!shown || $("whereabouts").hidden) return;
  const { pen, width, height } = surface($("solar-map"));
  const trails = shown.craft.map((craft) => craft.trail_km.map(onMap));
  const [xs, ys] = [0, 1].map((axis) => trails.flat().map((point) => point[axis]));
  const [left, right, low, high] = [-32, Math.max(32, ...xs), Math.min(-10, ...ys), Math.max(10, ...ys)];
  const scale = Math.min((width - 6) / (right - left), (height - 2.4) / (high - low));
  if (!(scale > 0)) return;
  const at = ([x, y]) => [
    (width - 4) / 2 + scale * (x - (left + right) / 2),
    height / 2 - scale * (y - (low + high) / 2),
  ];
  const ring = (radius, squash) =>
    Array.from({ length: 121 }, (_, i) => at([radius * Math.cos(i / 19), radius * squash * Math.sin(i / 19)]));

  line(pen, ring(HELIOPAUSE_AU, 1), "#31456e", 0.08);
  const [edgeX, sunY] = at([HELIOPAUSE_AU, 0]);
  if (edgeX < width) write(pen, "heliopause", edgeX + 0.4, sunY, { size: 0.78, align: "left" });
  for (const radius of ORBITS_AU) line(pen, ring(radius, Math.sin(TILT)), "#4a5f8c", 0.06);
  disc(pen, ...at([0, 0]), 0.16, "#fff3c4");
  write(pen, "the planets", at([-8, 0])[0], at([0, -8])[1] + 0.7, { size: 0.78 });
  shown.craft.forEach(({ number }, place) => {
    const points = trails[place].map(at);
    line(pen, points, COLOURS[number], 0.11);
    disc(pen, ...points.at(-1), 0.28, COLOURS[number]);
    write(pen, `Voyager ${number}`, points.at(-1)[0] + 0.6, points.at(-1)[1], {
      align: "left",
      colour: COLOURS[number],
      bold: true,
    });
  });
}

function dishRow({ name, is_up: isUp, elevation_deg: elevation, changes_in_s: change }) {
  const wait = change && (change < 5400 ? `${Math.round(change / 60)} min` : `${Math.round(change / 3600)} h`);
  const text = isUp
    ? `${Math.round(elevation)}°${wait ? `, sets in ${wait}` : ""}`
    : wait
      ? `rises in ${wait}`
      : "never sees it";
  return element(
    "li",
    { className: isUp ? "good" : "faint" },
    explain(element("span", {}, `${isUp ? "●" : "○"} ${name}`), "dishes"),
    text,
  );
}

function card({ number, range_km: range, arrival_s: arrival, answer_s: answer, dishes }) {
  const heading = element("h3", {}, `Voyager ${number}`, element("small", {}, Voyager.words.distance(range)));
  heading.style.color = COLOURS[number];
  const time = (text, seconds) =>
    element("li", {}, explain(element("span", {}, text), "message"), element("b", {}, words.stamp(seconds)));
  const rows = [time("Message there", arrival), time("Answer back", answer), ...dishes.map(dishRow)];
  return element("section", {}, heading, element("ul", {}, ...rows));
}

async function refresh() {
  if ($("whereabouts").hidden || isAsking || Math.abs(state.clock?.utc_s - shown?.utc_s) < 30) return;
  isAsking = true;
  try {
    shown = await (await fetch("/api/whereabouts")).json();
  } catch {
    return; // The page says elsewhere that the console is out of reach.
  } finally {
    isAsking = false;
  }
  $("craft-cards").replaceChildren(...shown.craft.map(card));
  drawMap();
}

function show(isShown) {
  $("whereabouts").hidden = !isShown;
  $("where").ariaPressed = String(isShown);
  refresh();
}

export function setUpWhereabouts() {
  let [runNumber, pictureId] = [];
  $("where").onclick = () => show($("whereabouts").hidden);
  $("gallery").addEventListener("click", () => show(false));
  watch("run picture clock", ({ run, picture }) => {
    if (run.number !== runNumber) show(!run.has_plan && !picture);
    else if (picture && picture.id !== pictureId) show(false);
    [runNumber, pictureId] = [run.number, picture?.id];
    setText("message-send", `Send to Voyager ${run.craft}`);
  });
  $("message").onsubmit = async (event) => {
    event.preventDefault();
    if (!(await act({ do: "send-text", text: $("message-text").value })).error) $("message-text").value = "";
  };
  setInterval(refresh, REFRESH_MS);
  new ResizeObserver(drawMap).observe($("solar-map"));
}
