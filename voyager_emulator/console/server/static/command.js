// The form for any action. Its fields come from the scenario schema, and the server checks it as it is filled in.

import { $, element, option } from "./page.js";
import { post, report } from "./server.js";
import * as words from "./words.js";

const GROUPS = { command: "Commands to the craft", earth: "On Earth", fault: "Faults on board" };
const RADIO_FIELDS = ["power_kw", "offset_hz", "note"];
let forms = [];

/** A function that shows the server's verdict on `request()` in `box`, and lets `button` be pressed if it is good. */
export function checker(box, button, path, request) {
  let [latest, timer] = [0, 0];
  return () => {
    const number = ++latest;
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const { missing, ...body } = request();
      const answer = missing ? {} : await post(path, { ...body, check: true });
      if (number !== latest) return;
      box.textContent = missing
        ? `Fill in: ${missing}.`
        : answer.error
          ? `× ${answer.error}`
          : `✓ ${words.forecast(answer)}`;
      box.className = `check ${missing ? "" : answer.error ? "bad" : "good"}`;
      button.disabled = Boolean(missing || answer.error);
    }, 120);
  };
}

function hint(name, schema) {
  const range =
    "minimum" in schema
      ? `${schema.minimum.toLocaleString("en-US")} to ${schema.maximum.toLocaleString("en-US")}.`
      : "";
  if (name === "address") return "A number such as 0x400, or a label of the program.";
  if (name === "exposure") return "Such as 0.24s. By default, what suits the scene.";
  if (name === "words" && schema.type === "array") return "Such as 0x1234, or several with spaces between.";
  return schema.description ?? (schema.examples ? `Such as ${schema.examples.join(" or ")}.` : range);
}

function field(name, declared, isRequired, given) {
  const schema = { ...declared.anyOf?.[0], ...declared };
  const choices = schema.enum ?? (schema.type === "boolean" ? ["false", "true"] : null);
  const shown = (value) =>
    Array.isArray(value)
      ? value.map((each) => (name === "words" ? words.hex(each) : each)).join(" ")
      : String(value ?? "");
  let input = element("input", {
    type: "text",
    name,
    autocomplete: "off",
    spellcheck: false,
    placeholder: shown(schema.default),
  });
  if (choices) {
    const blank = isRequired ? [] : [option("", schema.default === null ? "(default)" : `${schema.default} (default)`)];
    input = element(
      "select",
      { name },
      ...blank,
      ...choices.filter((each) => isRequired || each !== shown(schema.default)).map((each) => option(each)),
    );
  }
  if (given !== undefined && (!choices || isRequired || given !== schema.default)) input.value = shown(given);
  Object.assign(input.dataset, { isList: schema.type === "array", isRequired });
  return element(
    "label",
    { className: "field" },
    element("span", {}, name),
    input,
    element("small", {}, hint(name, schema)),
  );
}

function request() {
  const [action, missing] = [{ do: $("do").value }, []];
  for (const input of $("command-form").querySelectorAll("[name]")) {
    const text = input.value.trim();
    if (text) action[input.name] = input.dataset.isList === "true" ? text.split(/[\s,]+/).filter(Boolean) : text;
    else if (input.dataset.isRequired === "true") missing.push(input.name);
  }
  return { action, missing: missing.join(", ") };
}

const check = checker($("command-check"), $("command-send"), "action", request);

function layOut(given = {}) {
  const { fields, required, group } = forms.find((form) => form.do === $("do").value);
  const isRadio = (name) => RADIO_FIELDS.includes(name) && group === "command";
  const names = Object.keys(fields).sort((a, b) => (a === "note") - (b === "note"));
  const rows = (wanted) =>
    names.filter(wanted).map((name) => field(name, fields[name], required.includes(name), given[name]));
  $("fields").replaceChildren(...rows((name) => !isRadio(name)));
  $("radio-fields").replaceChildren(...rows(isRadio));
  $("radio").hidden = group !== "command";
  $("command-send").textContent = group === "command" ? "Send" : "Do it";
  $("command-check").textContent = "";
  check();
}

export function openCommand(action = { do: $("do").value }) {
  $("do").value = action.do;
  layOut(action);
  $("command").showModal();
}

export function setUpCommand(allForms) {
  forms = allForms;
  for (const [group, label] of Object.entries(GROUPS)) {
    $("do").append(
      element("optgroup", { label }, ...forms.filter((form) => form.group === group).map((form) => option(form.do))),
    );
  }
  $("do").value = "set-code";
  $("do").onchange = () => layOut();
  $("command-form").oninput = check;
  $("command-form").onsubmit = async (event) => {
    event.preventDefault();
    const answer = await post("action", { action: request().action });
    if (answer.error) return check();
    $("command").close();
    report(answer, "Done.");
  };
  $("any-command").onclick = () => openCommand();
}
