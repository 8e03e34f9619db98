// Choosing a scenario or a challenge, and the challenge's own panel.

import { openCommand } from "./command.js";
import { $, element, setText } from "./page.js";
import { openPatch } from "./patch.js";
import { act, post, state, upload, watch } from "./server.js";
import * as words from "./words.js";

const SCENARIO_LIMIT_BYTES = 16e6;

export const openScenario = (file) => upload("scenario", file, SCENARIO_LIMIT_BYTES);

export function openMissions() {
  setText("missions-status", "");
  $("missions").showModal();
}

async function start(starting) {
  Object.assign($("missions-status"), { textContent: "Working out the plan…", className: "" });
  const { error } = await starting;
  if (error) Object.assign($("missions-status"), { textContent: `× ${error}`, className: "bad" });
  else $("missions").close();
}

function card(onclick, kicker, title, text = "") {
  const parts = [element("span", { className: "kicker" }, kicker), element("b", {}, title)];
  return element("button", { onclick }, ...parts, element("span", { className: "faint" }, text));
}

function setUpChallenge() {
  // Kept for the tab, so that a reload does not take the hints away.
  const hintsKey = () => `hints ${state.run.number} ${state.challenge.name}`;
  const hintsShown = () => Number(sessionStorage.getItem(hintsKey()));
  const showHints = () => {
    const { hints } = state.challenge;
    const rows = hints.slice(0, hintsShown()).map(({ text, action, source, unit }) => {
      const onclick = () => (source ? openPatch(source, unit) : openCommand(action));
      const button = element("button", { className: "small", onclick }, `Fill in ${action?.do ?? "the patch"}…`);
      return element("p", {}, text, ...(action || source ? [button] : []));
    });
    $("hints").replaceChildren(...rows);
    $("hints").scrollTop = $("hints").scrollHeight;
    $("hint").disabled = rows.length === hints.length;
    setText("hint", $("hint").disabled ? "No more hints" : `Show hint ${rows.length + 1} of ${hints.length}`);
  };
  $("hint").onclick = () => {
    sessionStorage.setItem(hintsKey(), hintsShown() + 1);
    showHints();
  };
  $("ask-readout").onclick = () => openCommand({ do: "read-memory" });
  $("ask-picture").onclick = () => act(state.challenge.picture);

  watch("challenge run", ({ challenge }) => {
    const isWon = challenge?.took_s != null;
    $("challenge").hidden = !challenge;
    document.body.classList.toggle("has-challenge", Boolean(challenge));
    document.body.classList.toggle("in-challenge", Boolean(challenge) && !isWon);
    if (!challenge) return;
    $("goals").replaceChildren(
      ...challenge.goals.map(([text, isMet]) => element("li", { className: isMet ? "good" : "" }, text)),
    );
    const waiting = challenge.is_open ? "The craft is yours." : "Watch what arrives. Your shift begins soon.";
    setText("verdict", isWon ? `✓ Rescued, in ${words.duration(challenge.took_s)}.` : waiting);
    $("verdict").className = isWon ? "won" : "";
    $("ask-readout").disabled = $("ask-picture").disabled = !challenge.is_open;
    $("ask-picture").parentNode.hidden = !challenge.picture;
    showHints();
  });
}

export function setUpMissions({ own, scenarios, challenges }) {
  const starter = (kind, name) => () => start(post("start", { kind, name }));
  $("challenge-list").append(
    ...challenges.map((each) => card(starter("challenge", each.name), each.level, each.title, each.briefing)),
  );
  $("scenario-list").append(
    ...(own ? [card(starter("own"), "as you started it", own)] : []),
    ...scenarios.map((each) => card(starter("scenario", each.name), each.name, each.title)),
    card(() => $("scenario-file").click(), "one that you saved or wrote", "Open a scenario file…"),
  );
  $("scenario-file").onchange = async ({ target }) => {
    if (target.files.length) await start(openScenario(target.files[0]));
    target.value = "";
  };
  $("choose").onclick = openMissions;
  watch("run", ({ run }) => {
    setText("kicker", `Voyager ${run.craft} · mission control`);
    setText("title", run.title);
    setText("about", `Now flying: ${run.title}. ${run.description.replaceAll("\n\n", " ")}`);
    document.title = `${run.title} · mission control`;
  });
  setUpChallenge();
}
