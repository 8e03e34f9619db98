// Puts the page together, and owns its header and its keys.

import { openCommand, setUpCommand } from "./command.js";
import { setUpCraft } from "./craft.js";
import { setUpDebrief } from "./debrief.js";
import { listen, setUpDesk } from "./desk.js";
import { setUpDownlink } from "./downlink.js";
import { setUpHousekeeping } from "./housekeeping.js";
import { setUpListing } from "./listing.js";
import { setUpLog } from "./log.js";
import { openMissions, setUpMissions } from "./missions.js";
import { $, option, setText } from "./page.js";
import { setUpPatch } from "./patch.js";
import { enlarge, setUpPicture } from "./picture.js";
import { announce, connect, pace, state, watch } from "./server.js";
import { setUpSky } from "./sky.js";
import { setUpSpace } from "./space.js";
import { setUpTerms } from "./terms.js";
import { setUpTour } from "./tour.js";
import { setUpWhereabouts } from "./whereabouts.js";
import { count } from "./words.js";

function showView(view) {
  state.view = document.body.dataset.view = view;
  for (const name of ["earth", "craft"]) {
    $(name).hidden = name !== view;
    $(`view-${name}`).ariaPressed = String(name === view);
  }
  announce(["view"]);
}

const togglePause = () => pace({ paused: !state.pace?.is_paused });
const step = () => pace({ step: state.view });

function showPace({ pace: { speed, is_paused: isPaused, measured, trouble, ...now } }) {
  Object.assign($("trouble"), { textContent: trouble, hidden: !trouble });
  if (speed === undefined) return;
  setText("pause", isPaused ? "Resume" : "Pause");
  $("pause").classList.toggle("resume", isPaused);
  if ($("speed").dataset.shown !== String(speed)) {
    if (![...$("speed").options].some(({ value }) => value === String(speed)))
      $("speed").append(option(speed, `× ${count(speed)}`));
    $("speed").value = $("speed").dataset.shown = speed;
  }
  const going = measured < 1.5 ? "real time" : `× ${count(measured)}`;
  const hurry = now.is_jumping ? "to the chapter…" : now.is_stepping && "to the next event…";
  setText("measured", hurry || (isPaused ? "paused" : going));
}

const KEYS = {
  1: () => showView("earth"),
  2: () => showView("craft"),
  p: togglePause,
  n: step,
  c: openCommand,
  l: listen,
  m: openMissions,
  z: enlarge,
};

function onKey(event) {
  const isTyping = event.target.matches("select, textarea, input[type=text]");
  if (event.ctrlKey || event.metaKey || event.altKey || isTyping || document.querySelector("dialog[open]")) return;
  const action = event.key === " " && event.target === document.body ? togglePause : KEYS[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

const catalogue = await (await fetch("/api/catalogue")).json();
setUpSpace();
setUpPicture();
setUpDownlink();
setUpHousekeeping(catalogue.channels);
setUpSky();
setUpLog("log", "log");
setUpLog("aboard-log", "aboard_log");
setUpDesk(catalogue);
setUpCommand(catalogue.forms);
setUpPatch(catalogue.programs);
setUpMissions(catalogue);
setUpCraft();
setUpListing(catalogue.instructions);
setUpDebrief();
setUpWhereabouts();
setUpTour();
setUpTerms();

watch("pace", showPace);
watch("clock", ({ clock }) => ($("step").disabled = clock.is_idle));
for (const view of ["earth", "craft"]) $(`view-${view}`).onclick = () => showView(view);
for (const button of document.querySelectorAll("[data-closes]"))
  button.onclick = () => button.closest("dialog").close();
$("pause").onclick = togglePause;
$("step").onclick = step;
$("speed").onchange = ({ target: { value } }) => pace({ speed: Number(value) || value });
addEventListener("keydown", onKey);
connect();
