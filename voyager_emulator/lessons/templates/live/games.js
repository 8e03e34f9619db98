// The Golay game and Mogul. They need only the codes and elements.js, so a notebook can show them too.
{
  const { LinearCode, range, distance, differences, weight, winningMove } = Voyager.codes;
  const { h, patch, classes } = Voyager.lesson;

  const flipped = (word, places) => word.map((bit, place) => bit ^ places.includes(place));
  const button = (text, onclick, disabled = false) => h("button", { onclick, disabled }, text);
  /** `look(place)` gives a piece's face and its class. */
  const pieces = (label, count, look, pick) => [
    h("div", {}, label),
    h(
      "div",
      { class: "pieces" },
      range(count).map((place) => {
        const [face, kind] = look(place);
        return h(
          "button",
          { class: kind, disabled: !pick, onclick: () => pick(place) },
          face,
          h("small", {}, place + 1),
        );
      }),
    ),
  ];

  function golay(game, code, sent, received = sent) {
    const { codeword, failed } = code.decode(received);
    const errors = `${distance(sent, received)} flipped.`;
    const verdicts = {
      clean: "Clean: this is the word as it was sent.",
      corrected: `${errors} Corrected: the word is exactly as it was sent.`,
      detected: `${errors} Detected: no codeword is within ${code.corrects} flips, so the decoder will not guess.`,
      fooled: `${errors} Fooled: the decoder reports success, with ${distance(codeword, sent)} bits wrong.`,
    };
    const tone = (place) => (codeword[place] !== sent[place] ? "bad" : codeword[place] !== received[place] && "good");
    patch(game, [
      pieces(
        "Received. Click a bit to flip it.",
        code.length,
        (place) => [received[place], received[place] !== sent[place] && "bad"],
        (place) => golay(game, code, sent, flipped(received, [place])),
      ),
      pieces("Decoded", code.length, (place) => (failed ? ["?", "tails"] : [codeword[place], tone(place)])),
      h("p", { role: "status" }, verdicts[code.outcome(sent, received)]),
      button("Reset", () => golay(game, code, sent)),
    ]);
  }

  function mogul(game, code, start) {
    /** `shown` is the row with the player's chosen coins turned. */
    function draw(coins, shown, status, lastTurned = []) {
      const chosen = differences(coins, shown);
      const outlined = chosen.length ? chosen : lastTurned;
      const look = (place) => [
        shown[place] ? "H" : "·",
        classes(shown[place] ? "heads" : "tails", outlined.includes(place) && "turned"),
      ];
      const choose = (row) => draw(coins, row, objection(coins, row) ?? `${distance(coins, row)} chosen.`);
      const hint = () => {
        const move = winningMove(coins, code);
        draw(
          coins,
          flipped(coins, move ?? []),
          move ? "This leaves a codeword." : "No hint can help: you face a codeword, so every move loses.",
        );
      };
      patch(game, [
        pieces(
          "Click the coins to turn, then make your move.",
          code.length,
          look,
          weight(coins) && ((place) => choose(flipped(shown, [place]))),
        ),
        h("p", { role: "status" }, status),
        button("Make my move", () => reply(shown), !chosen.length || Boolean(objection(coins, shown))),
        button("Hint", hint, !weight(coins)),
        button("New row", () => deal(start.map(() => +(Math.random() < 0.5)))),
      ]);
    }

    function objection(coins, row) {
      const chosen = differences(coins, row);
      if (chosen.length >= code.distance) return `That is more than ${code.distance - 1} coins.`;
      if (chosen.length && !coins[chosen[0]]) return "The leftmost coin that you turn must start as heads.";
    }

    function reply(coins) {
      if (!weight(coins)) return draw(coins, coins, "You win. Every row that you left was a Golay codeword.");
      const winning = winningMove(coins, code);
      const turned = winning ?? [coins.lastIndexOf(1)];
      const left = flipped(coins, turned);
      const comment = winning ? "I leave you a codeword, so I will win." : "You left a codeword: you are winning.";
      draw(left, left, weight(left) ? `I turned the outlined coins. ${comment}` : "I win.", turned);
    }

    function deal(row) {
      const coins = winningMove(row, code) ? row : flipped(row, [code.length - 1]);
      draw(coins, coins, "You go first, and this row can be won.");
    }
    deal(start);
  }

  for (const game of document.querySelectorAll(".lesson [data-game]")) {
    const { name, code, start } = JSON.parse(game.dataset.game);
    delete game.dataset.game;
    ({ golay, mogul })[name](game, new LinearCode(code), start);
  }
}
