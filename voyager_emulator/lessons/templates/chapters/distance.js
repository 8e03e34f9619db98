{
  const { InputError, LinearCode, range, distance, differences, toDigits } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, classes, label, placed, stage, row, asText, counted, toggled } = lesson;
  const code = new LinearCode(lesson.given.code);
  const words = range(2 ** code.length).map((number) => toDigits(number, code.length));

  /** Every word as a button: each codeword in a ring of its neighbours, and the rest underneath. */
  function balls({ sent, received, receive }, fullWidth) {
    const across = fullWidth > 680 ? 4 : 2;
    const pitch = Math.min(200, Math.floor(fullWidth / across));
    const [width, depth, radius] = [across * pitch, (4 / across) * pitch, pitch / 2 - 3];
    const centres = code.codewords.map((_, i) => [
      pitch * ((i % across) + 0.5),
      pitch * (Math.floor(i / across) + 0.5),
    ]);
    const strays = words.filter((word) => code.decode(word).failed);

    function spot(word) {
      const [stray, perLine] = [strays.indexOf(word), 2 * across];
      if (stray >= 0)
        return [(width * ((stray % perLine) + 0.5)) / perLine, depth + 42 + 34 * Math.floor(stray / perLine)];
      const home = code.codewords.findIndex((codeword) => distance(codeword, word) <= code.corrects);
      const [flipped] = differences(code.codewords[home], word);
      const [angle, reach] = [(2 * Math.PI * (flipped ?? 0)) / code.length, flipped === undefined ? 0 : radius - 25];
      return [centres[home][0] + reach * Math.sin(angle), centres[home][1] - reach * Math.cos(angle)];
    }
    const drawing = [
      centres.map(([cx, cy], i) =>
        h("circle", {
          cx,
          cy,
          r: radius,
          ...(distance(code.codewords[i], sent)
            ? { fill: "#fff", stroke: "#b9c0cc" }
            : { fill: "#e1f3ec", stroke: "#00704f" }),
        }),
      ),
      label(width / 2, depth + 14, "in no ball", { class: "later" }),
    ];
    const buttons = words.map((word) => {
      const isCodeword = !code.syndrome(word).some(Boolean);
      const look = !distance(word, received)
        ? `marked ${distance(word, sent) ? "bad" : "good"}`
        : isCodeword
          ? "marked"
          : "zero";
      return h(
        "button",
        {
          class: classes("cell digit chip", look),
          style: placed(...spot(word)),
          "aria-pressed": String(!distance(word, received)),
          onclick: () => receive(word),
        },
        asText(word),
      );
    });
    const keys = [
      ["codeword", "#1b2230"],
      ["received", distance(sent, received) ? "#c43e00" : "#00704f"],
      ["the ball of the word sent", "#a9dcc8"],
    ];
    return [
      stage(width, depth + 26 + (34 * strays.length) / (2 * across), "The balls round the codewords", drawing, buttons),
      lesson.key(keys.map((each) => [...each, "points"])),
    ];
  }

  function erasures(sent, { lost }) {
    const fits = code.codewords.filter((codeword) =>
      differences(codeword, sent).every((place) => lost.includes(place)),
    );
    const heard = row(
      "heard",
      sent.map((bit, place) => (lost.includes(place) ? "?" : bit)),
      "",
      lost,
      { pick: (place) => lesson.set({ lost: toggled(lost, place) }) },
    );
    return [
      heard,
      ...fits.map((codeword, i) =>
        row(i ? "or" : "filled in", codeword, "", lost, { tone: fits.length > 1 ? "focus" : "good" }),
      ),
    ];
  }

  const pairThatIs = (wanted) => (text, choices) => {
    const errors = lesson.readPositions(text, code.length);
    if (errors.length !== 2)
      throw new InputError(`That is ${counted(errors.length, "position")}. Give two different ones, like 4,5.`);
    const { outcome, received } = lesson.journey(code, { ...choices, errors });
    return [
      outcome === wanted,
      `That makes ${asText(received)}, and ${outcome === "fooled" ? "the decoder is fooled" : "the errors are detected"}.`,
    ];
  };

  lesson.start({
    teach(choices) {
      const trip = lesson.journey(code, choices);
      const candidates = code.codewords.map((word) =>
        row("codeword", word, `distance ${distance(word, trip.received)}`, differences(word, trip.received), {
          tone: "focus",
        }),
      );
      return {
        ...trip.values,
        candidates: [...trip.values.word, ...candidates],
        balls: (width) => balls(trip, width),
        erasures: erasures(trip.sent, choices),
      };
    },
    checks: { detected: pairThatIs("detected"), fooled: pairThatIs("fooled") },
  });
}
