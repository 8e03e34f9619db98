// An event log, latest first.

import { $, element } from "./page.js";
import { watch } from "./server.js";
import { stamp } from "./words.js";

const SIGNS = { info: "·", good: "✓", alarm: "▲", command: "→", picture: "■" };

function row({ number, utc_s: seconds, kind, event, detail }) {
  const parts = [element("time", {}, stamp(seconds)), element("i", { ariaHidden: "true" }, SIGNS[kind])];
  const made = element("li", { className: kind }, ...parts, element("span", {}, element("b", {}, event), ` ${detail}`));
  made.dataset.key = `${number} ${seconds} ${detail}`;
  return made;
}

export function setUpLog(id, section) {
  watch(section, (state) => {
    const wanted = new Map(state[section].map((each) => [`${each.number} ${each.utc_s} ${each.detail}`, each]));
    for (const shown of [...$(id).children]) if (!wanted.delete(shown.dataset.key)) shown.remove();
    for (const each of wanted.values()) $(id).prepend(row(each));
  });
}
