// The two games on the lesson pages. A word is a number whose highest of 24 bits is position 1.
(() => {
  const LENGTH = 24;
  const PLACES = [...Array(LENGTH).keys()];
  const bit = (place) => 1 << (LENGTH - 1 - place);
  const toNumber = (bits) => bits.reduce((word, digit) => 2 * word + digit, 0);
  const weight = (word) => PLACES.filter((place) => word & bit(place)).length;
  const nearest = (words, to) => words.reduce((best, word) => (weight(word ^ to) < weight(best ^ to) ? word : best));

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  // Returns a function that redraws the row from a function giving each place's face and class.
  function addRow(game, label, onClick) {
    add(game, "div", { textContent: label });
    const row = add(game, "div", { className: "pieces" });
    const pieces = PLACES.map((place) => add(row, "button", { disabled: !onClick, onclick: () => onClick(bit(place)) }));
    return (look) =>
      pieces.forEach((piece, place) => {
        [piece.textContent, piece.className] = look(bit(place));
        add(piece, "small", { textContent: place + 1 });
      });
  }

  function golay(game, codewords, sent) {
    let received = sent;
    const drawReceived = addRow(game, "Received. Click a bit to flip it.", (mask) => update(received ^ mask));
    const drawDecoded = addRow(game, "Decoded");
    const status = add(game, "p", { role: "status" });
    add(game, "button", { textContent: "Reset", onclick: () => update(sent) });

    function update(word) {
      received = word;
      const guess = nearest(codewords, received);
      const [errors, changes] = [weight(received ^ sent), weight(guess ^ received)];
      const gaveUp = changes > 3;
      drawReceived((mask) => [received & mask ? 1 : 0, (received ^ sent) & mask ? "bad" : ""]);
      drawDecoded((mask) =>
        gaveUp ? ["?", "tails"] : [guess & mask ? 1 : 0, (guess ^ sent) & mask ? "bad" : (guess ^ received) & mask ? "good" : ""],
      );
      const flipped = `${errors} flipped.`;
      if (gaveUp) status.textContent = `${flipped} Detected: no codeword is within 3 flips, so the decoder will not guess.`;
      else if (guess !== sent) status.textContent = `${flipped} Fooled: the decoder reports success, with ${weight(guess ^ sent)} bits wrong.`;
      else status.textContent = errors ? `${flipped} Corrected: the word is exactly as it was sent.` : "Clean: this is the word as it was sent.";
    }
    update(sent);
  }

  function mogul(game, safeRows, start) {
    let coins, chosen, lastTurned;
    const draw = addRow(game, "Click the coins to turn, then make your move.", (mask) => choose(chosen ^ mask));
    const status = add(game, "p", { role: "status" });
    const moveButton = add(game, "button", { textContent: "Make my move", onclick: move });
    const hintButton = add(game, "button", { textContent: "Hint", onclick: hint });
    add(game, "button", { textContent: "New row", onclick: () => deal(Math.floor(Math.random() * 2 ** LENGTH)) });

    // A move is legal just when it turns at most seven coins and makes the row a smaller number.
    const isLegal = (turned) => weight(turned) <= 7 && (coins ^ turned) < coins;
    function winningMove() {
      const reachable = safeRows.filter((row) => isLegal(row ^ coins));
      return reachable.length ? nearest(reachable, coins) ^ coins : 0;
    }

    function choose(turned, message) {
      chosen = coins ? turned : 0;
      const row = coins ^ chosen;
      draw((mask) => [row & mask ? "H" : "·", (row & mask ? "heads" : "tails") + ((chosen || lastTurned) & mask ? " turned" : "")]);
      moveButton.disabled = !isLegal(chosen);
      hintButton.disabled = !coins;
      if (message) status.textContent = message;
      else if (!coins) return;
      else if (chosen && !isLegal(chosen)) status.textContent = weight(chosen) > 7 ? "That is more than seven coins." : "The leftmost coin that you turn must start as heads.";
      else status.textContent = `${weight(chosen)} chosen.`;
    }

    function hint() {
      const turned = winningMove();
      choose(turned, turned ? "This leaves a codeword." : "No hint can help: you face a codeword, so every move loses.");
    }

    function move() {
      coins ^= chosen;
      lastTurned = 0;
      if (!coins) return choose(0, "You win. Every row that you left was a Golay codeword.");
      const reply = winningMove();
      lastTurned = reply || coins & -coins;
      coins ^= lastTurned;
      const comment = reply ? "I leave you a codeword, so I will win." : "You left a codeword: you are winning.";
      choose(0, coins ? `I turned the outlined coins. ${comment}` : "I win.");
    }

    function deal(row) {
      [coins, lastTurned] = [safeRows.includes(row) ? row ^ 1 : row, 0];
      choose(0, "You go first, and this row can be won.");
    }
    deal(start);
  }

  for (const game of document.querySelectorAll(".lesson .game:not([data-ready])")) {
    const rows = JSON.parse(game.dataset.generator).map(toNumber);
    const codewords = rows.reduce((words, row) => words.flatMap((word) => [word, word ^ row]), [0]);
    game.dataset.ready = "yes";
    game.replaceChildren();
    ({ golay, mogul })[game.dataset.game](game, codewords, toNumber(JSON.parse(game.dataset.start)));
  }
})();
