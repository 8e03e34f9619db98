// The controls that are always at hand: noise, code, rate, pictures, and files dropped on the page.

import { openScenario } from "./missions.js";
import { $, option, setText, toast } from "./page.js";
import { openPatch } from "./patch.js";
import { act, report, state, upload, watch } from "./server.js";
import * as words from "./words.js";

const PICTURE_LIMIT_BYTES = 20e6;
const PATCH_LIMIT_BYTES = 400e3;

const sendPicture = async (file) => report(await upload("picture", file, PICTURE_LIMIT_BYTES));

export function listen() {
  const text = `Listening. What leaves the craft now will be here in ${words.duration(state.clock?.light_time_s ?? 0)}.`;
  // A hundred frames or so, whatever the rate.
  act(
    {
      do: "listen",
      duration: Math.max(Math.round(768_000 / (state.downlink?.rate_bps || state.run?.rate_bps || 160)), 60),
    },
    text,
  );
}

function setUpNoise() {
  // The slider runs from little noise to much, which is from a high Eb/N0 to a low one.
  const slider = $("noise");
  let [isSending, touched] = [false, -Infinity];
  const showLevel = (level, isNatural) => {
    const text = level === null ? "no station in view" : `${isNatural ? "natural, " : ""}Eb/N0 ${level.toFixed(1)} dB`;
    setText("noise-level", text.replace("-", "−"));
    slider.ariaValueText = text;
  };
  slider.oninput = async () => {
    touched = performance.now();
    showLevel(-slider.value, false);
    if (isSending) return;
    isSending = true;
    for (let sent = null; sent !== slider.value;) {
      sent = slider.value;
      await act({ do: "set-noise", ebn0: 0 - sent });
      await new Promise((resolve) => setTimeout(resolve, 120));
    }
    isSending = false;
  };
  $("natural").onclick = () => {
    touched = -Infinity;
    act({ do: "set-noise" });
  };
  watch("budget clock", ({ budget }) => {
    $("natural").disabled = budget.set_db === null;
    if (isSending || performance.now() - touched < 500) return;
    const level = budget.set_db ?? budget.natural_db;
    if (level !== null) slider.value = -level;
    showLevel(level, budget.set_db === null);
  });
}

/** Some editors on Windows save in UTF-16. */
async function readText(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder({ 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8").decode(bytes);
}

async function takeFile(file) {
  if (/\.toml$/i.test(file.name)) report(await openScenario(file));
  else if (!/\.asm$/i.test(file.name)) await sendPicture(file);
  else if (file.size > PATCH_LIMIT_BYTES) toast(`${file.name} is too large to be a program for 8,192 words.`, true);
  else openPatch(await readText(file));
}

function setUpDropping() {
  const show = (isOver) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", isOver);
  };
  addEventListener("dragover", show(true));
  addEventListener("dragleave", show(false));
  addEventListener("drop", async (event) => {
    show(false)(event);
    for (const file of [...event.dataTransfer.files]) await takeFile(file);
  });
  $("own-picture").onclick = () => $("picture-file").click();
  $("picture-file").onchange = async ({ target }) => {
    if (target.files.length) await sendPicture(target.files[0]);
    target.value = "";
  };
}

export function setUpDesk({ forms, rates_bps: rates }) {
  setUpNoise();
  setUpDropping();
  for (const button of $("codes").children) button.onclick = () => act({ do: "set-code", code: button.dataset.code });
  watch("downlink", ({ downlink }) => {
    for (const button of $("codes").children) {
      const isHeard = button.dataset.code === downlink.format;
      button.classList.toggle("heard", isHeard);
      button.ariaCurrent = String(isHeard);
    }
  });

  $("rate").append(...rates.map((bps) => option(bps, words.rate(bps))));
  watch("run", ({ run }) => ($("rate").value = rates.findLast((bps) => bps <= run.rate_bps + 1) ?? rates[0]));
  watch("budget", ({ budget }) => {
    rates.forEach((bps, place) => {
      const level = budget.set_db ?? budget.by_rate_db[place];
      const margin =
        level === null ? "" : `, ${words.decibels(level - budget.threshold_db).replace(/(\d\d)\.\d/, "$1")}`;
      setText($("rate").children[place], words.rate(bps).replace("bit/s", "b/s") + margin);
    });
  });
  $("send-rate").onclick = () => act({ do: "set-rate", rate: $("rate").value });

  const targets = forms.find((form) => form.do === "take-picture").fields.target.anyOf[0].enum;
  $("target").append(...targets.map((target) => option(target, words.capital(target.replace("-", "’s ")))));
  $("target").value = "saturn";
  $("send-picture").onclick = () => act({ do: "take-picture", target: $("target").value });
  $("listen").onclick = listen;
  watch("clock", ({ clock }) => setText("uplink-delay", `in ${words.duration(clock.light_time_s)}`));
}
