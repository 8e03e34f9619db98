{
  const { blockCode, range, fromDigits, reedSolomon } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, through, handle, row, receivedRow, damage, bytesOf, listed, commas, sliderFor, remembered, given } =
    lesson;
  const [code, residueCode] = [given.code, given.residue_code].map(blockCode);
  const { CHECKS } = reedSolomon;
  const { q } = code;

  /** The line through a codeword, as points [x, y], with a gap wherever it goes round the clock. */
  function lineThrough([first, second]) {
    const slope = code.field.subtract(second, first);
    const heights = range(501).map(
      (i) => ((((first + (slope > q >> 1 ? slope - q : slope) * (i / 100) + 0.5) % q) + q) % q) - 0.5,
    );
    return heights.map((y, i) => [i / 100, Math.abs(y - heights[i - 1]) > 1 ? NaN : y]);
  }

  function linePlot({ sent, received, codeword, failed, outcome, receive }) {
    const colour = outcome === "fooled" ? "#c43e00" : "#00704f";
    const line = (word, { x, y }, more) =>
      h("path", { class: "line", d: through(lineThrough(word).map((point) => [x(point[0]), y(point[1])])), ...more });
    return {
      series: [],
      xRange: [-0.3, code.length - 0.7],
      yRange: [-0.5, q - 0.5],
      height: 360,
      keys: [
        ["the line sent", "#c9d0dc"],
        [failed ? "the decoder finds no line" : "the decoder's line", failed ? "transparent" : colour],
      ],
      under: (scales) => [
        line(sent, scales, { stroke: "#c9d0dc", style: "stroke-width: 9" }),
        h("path", {
          class: "line dashed",
          stroke: "#c43e00",
          style: "stroke-width: 1",
          d: sent
            .map((y, x) =>
              through([
                [scales.x(x), scales.y(y)],
                [scales.x(x), scales.y(received[x])],
              ]),
            )
            .join(""),
        }),
        !failed && line(codeword, scales, { stroke: colour }),
      ],
      handles: ({ x, y, yAt }) =>
        received.map((height, place) =>
          handle(x(place), y(height), height !== sent[place] && "bad", {
            label: `The point at x = ${place}`,
            value: height,
            min: 0,
            max: q - 1,
            at: (_, down) => yAt(down),
            move: (to) => receive(received.map((old, i) => (i === place ? to : old))),
          }),
        ),
    };
  }

  const voyagerWord = remembered((message) => {
    const text = bytesOf(`${message} `);
    return reedSolomon.encode(range(255 - CHECKS).map((place) => text[place % text.length]));
  });

  function damagedRow(message, errors, erasures) {
    const [hash, percent] = bytesOf("#%");
    const word = voyagerWord(message).map((byte, place) =>
      place >= errors + erasures ? byte : byte === hash ? percent : hash,
    );
    const decoded = reedSolomon.decode(word, range(erasures));
    const readable = (bytes) => new TextDecoder().decode(new Uint8Array(bytes.slice(0, 24)));
    const harm = [errors && `${errors} wrong`, erasures && `${erasures} known lost`].filter(Boolean).join(", ");
    return [harm || "none wrong", readable(word), decoded ? readable(decoded) : "(gives up)"];
  }

  function residues({ message, bad_residue }) {
    const number = fromDigits([...bytesOf(message).slice(0, 4)], 256) % residueCode.size;
    const sent = residueCode.residues(number);
    const received = damage(residueCode, sent, { errors: [bad_residue] });
    return {
      number: commas(number),
      residues: [
        row("divided by", residueCode.alphabets),
        row("leaves", sent),
        receivedRow(sent, received, (place) => lesson.set({ bad_residue: place })),
      ],
      guesses: residueCode.alphabets.map((modulus, place) => {
        const guess = residueCode.numberWithout(received, place);
        return [modulus, commas(guess), guess < residueCode.size ? "yes" : "no"];
      }),
    };
  }

  lesson.start({
    teach(choices) {
      const trip = lesson.journey(code, choices, choices.first_digits ?? undefined);
      const { wrong_bytes, lost_bytes } = choices;
      return {
        ...trip.values,
        digits: listed(trip.message),
        height: trip.message[0],
        slope: code.field.subtract(trip.message[1], trip.message[0]),
        line: linePlot(trip),
        words: [
          [CHECKS / 2, 0],
          [CHECKS / 2 + 1, 0],
          [0, CHECKS],
          [wrong_bytes, lost_bytes],
        ].map((harm) => damagedRow(choices.message, ...harm)),
        needed: 2 * wrong_bytes + lost_bytes,
        ...residues(choices),
      };
    },
    controls: {
      wrong_bytes: sliderFor("wrong_bytes", "Wrong bytes", { max: 24 }),
      lost_bytes: sliderFor("lost_bytes", "Lost bytes", { max: 40 }),
    },
  });
}
