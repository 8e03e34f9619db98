{
  const { LinearCode, range, sum, distance, decibels, noiseSigma, gaussianNoise, wolfTrellis, viterbi } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, handle, label, row, fixed, signed, clamp, asText } = lesson;
  const code = new LinearCode(lesson.given.code);
  const trellis = wolfTrellis(code);
  const [STATES, REACH] = [2 ** code.check.length, 3];

  /** `levels`, once the reader has dragged one, is counted in the direction of each bit, as the noise is. */
  function listen(choices) {
    const message = lesson.messageBits(choices, code.dimension);
    const sent = code.encode(message);
    const sigma = noiseSigma(choices.ebn0 + decibels(code.dimension / code.length));
    const levels = sent.map(
      (bit, place) => +fixed((2 * bit - 1) * (choices.levels?.[place] ?? 1 + sigma * choices.noise[place]), 1) + 0,
    );
    const search = viterbi(trellis, ({ bit }, place) => bit * levels[place]);
    return { message, sent, levels, search, winner: search.winner.map(({ bit }) => bit) };
  }

  function bars(sent, levels, width) {
    const isWrong = (place) => +(levels[place] > 0) !== sent[place];
    const move = (place, to) =>
      lesson.set({ levels: levels.map((level, i) => (i === place ? to : level) * (2 * sent[i] - 1)) });
    return lesson.plot(
      {
        series: [],
        x_label: "position",
        y_label: "level",
        xRange: [0.5, code.length + 0.5],
        yRange: [-REACH - 0.3, REACH + 0.3],
        height: 280,
        under: ({ x, y, left, right }) => [
          h("path", { stroke: "#1b2230", d: `M${left},${y(0)}H${right}` }),
          levels.map((level, place) => [
            h("path", {
              d: `M${x(place + 1)},${y(0)}V${y(level)}`,
              stroke: isWrong(place) ? "#e9a585" : "#8fc1de",
              "stroke-width": 16,
            }),
            label(x(place + 1), y(0) + (level > 0 ? 20 : -20), `sent ${sent[place]}`, { style: "font-size: 11px" }),
          ]),
        ],
        handles: ({ x, y, yAt }) =>
          levels.map((level, place) =>
            handle(x(place + 1), y(clamp(level, -REACH, REACH)), isWrong(place) && "bad", {
              label: `The level at position ${place + 1}`,
              value: clamp(level, -REACH, REACH),
              min: -REACH,
              max: REACH,
              step: 0.1,
              at: (_, down) => yAt(down),
              move: (to) => move(place, to),
            }),
          ),
      },
      width,
    );
  }

  lesson.start({
    choices: { step: 5 },
    teach(choices) {
      const { message, sent, levels, search, winner } = listen(choices);
      const { rows, values } = lesson.journey(
        code,
        choices,
        message,
        levels.map((level) => +(level > 0)),
      );
      const score = (word) => sum(word.map((bit, place) => bit * levels[place]));
      const ranked = [...code.codewords].sort(
        (a, b) => Math.round(1e6 * (score(b) - score(a))) || !distance(b, winner) - !distance(a, winner),
      );
      const scoreRows = range(STATES)
        .reverse()
        .map((state) =>
          row(
            `state ${state}`,
            search.survivors.slice(1).map((column) => (column.has(state) ? signed(column.get(state).score, 1) : " ")),
            "",
            range(code.length).filter((place) => search.winner[place].to === state),
            { tone: "good" },
          ),
        );
      const headings = levels.map((level) => signed(level, 1));
      return {
        ...values,
        introduction: choices.levels ? "dragged" : choices.is_picked ? "picked" : "chosen",
        bars: (width) => bars(sent, levels, width),
        journey: [row("sent", sent), row("level", headings), { ...rows[1], pick: undefined }, rows[2]],
        ranked: ranked
          .slice(0, 3)
          .map((word) => row(`score ${signed(score(word), 1)}`, word, distance(word, sent) ? "" : "the one sent")),
        winner: distance(winner, sent) ? "fooled" : "corrected",
        ...lesson.trellisValues(trellis, search, choices.step, {
          states: STATES,
          headings,
          scoreText: (each) => signed(each, 1),
          stateText: String,
        }),
        scores: [...scoreRows, row("winner", winner)],
      };
    },
    newNoise: (seed) => ({ noise: [...gaussianNoise(code.length, seed)], levels: undefined, is_picked: false }),
    controls: { step: lesson.sliderFor("step", "Bits read", { max: code.length }, { isStepper: true }) },
    checks: {
      too_noisy(text, choices) {
        const { sent, winner } = listen({ ...choices, ebn0: lesson.readEbn0(text), levels: undefined });
        const isFooled = distance(sent, winner) > 0;
        return [
          isFooled,
          isFooled
            ? `${asText(winner)} outscores ${asText(sent)}, which was sent.`
            : "The word that was sent still wins. Go lower, or ask for new noise above.",
        ];
      },
    },
  });
}
