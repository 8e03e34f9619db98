// Beside the patch editor: the program's listing round a word, and a card of the instructions.

import { $, element, setText } from "./page.js";
import { post, state } from "./server.js";
import * as words from "./words.js";

let cards = {};
let latest = 0;

const differencesIn = (unit) => state.readouts?.differences.filter((each) => each.unit === unit) ?? [];
const row = (cells, className = "") => element("tr", { className }, ...cells.map((cell) => element("td", {}, cell)));

function listingRows({ address, label, word, text, comment }, difference, isAsked) {
  const rows = [
    row([words.digits(address), word, label && `${label}:`, text, comment && `; ${comment}`], isAsked ? "asked" : ""),
  ];
  if (difference)
    rows.push(row(["", words.digits(difference.found, word.length), "▲ read as", difference.found_text, ""], "bad"));
  return rows;
}

async function refresh() {
  const [number, unit] = [++latest, $("patch-unit").value];
  const answer = await post("listing", { unit, place: $("listing-place").value });
  if (number !== latest) return;
  $("listing-about").className = answer.error ? "bad" : "faint";
  if (answer.error) return setText("listing-about", `× ${answer.error}`);
  const gaps = answer.gaps.map(([address, length]) => `${words.plural(length, "word")} from ${words.hex(address)}`);
  setText("listing-about", `In “${answer.region}”, as Earth loaded it. Free: ${gaps.join(", ") || "nothing"}.`);
  const differences = differencesIn(unit);
  $("listing-rows").replaceChildren(
    ...answer.rows.flatMap((each) =>
      listingRows(
        each,
        differences.find(({ address }) => address === each.address),
        each.address === answer.address,
      ),
    ),
  );
  const holder = $("listing-rows").parentNode;
  holder.scrollTop = holder.querySelector(".asked").offsetTop - holder.clientHeight / 2.5;
  const card = cards[answer.card];
  setText("card-about", card.about);
  $("card-rows").replaceChildren(
    ...card.rows.map(([forms, meaning]) => element("div", {}, element("code", {}, forms), ` ${meaning}`)),
  );
}

/** Show the listing round an address: by default, the first word that a readout of this unit found wrong. */
export function showListing(address = differencesIn($("patch-unit").value)[0]?.address) {
  $("listing-place").value = words.hex(address ?? 0);
  refresh();
}

export function setUpListing(instructionCards) {
  cards = instructionCards;
  $("listing-place").oninput = refresh;
  $("patch-unit").addEventListener("change", () => showListing());
}
