{
  const { LinearCode, range, differences, decibels, interleave, deinterleave } = Voyager.codes;
  const { lesson } = Voyager;
  const { row, counted, given } = lesson;
  const code = new LinearCode(given.code);
  const [LETTERS, LENGTH] = ["ABCD", given.depth * code.length];
  const chains = given.depths.map((depth) => ({ outer: given.golay, depth, convolutional: true }));

  const burstFrom = (first, length) => range(length).map((offset) => Math.min(first, LENGTH - length) + offset);

  function byHand(words, depth, { errors }) {
    const owners = interleave(
      words.flatMap((word, owner) => word.map(() => owner)),
      depth,
      code.length,
    );
    const stream = interleave(words.flat(), depth, code.length).map((bit, place) => bit ^ errors.includes(place));
    const dealt = deinterleave(stream, depth, code.length);
    const looks = owners.map((owner) => `owner-${owner}`);
    const move = (first) => lesson.set({ errors: errors.map((place) => place + first - errors[0]) });
    return {
      [`on_air_${depth}`]: {
        rows: [
          row(
            "word",
            owners.map((owner) => LETTERS[owner]),
            "",
            [],
            { looks },
          ),
          row("received", stream, "", errors, { looks }),
        ],
        burst: errors.length > 0 && { first: errors[0], last: errors.at(-1), move },
      },
      [`words_${depth}`]: words.map((sent, owner) => {
        const word = dealt.slice(owner * code.length, (owner + 1) * code.length);
        return row(`word ${LETTERS[owner]}`, word, code.outcome(sent, word), differences(word, sent), {
          looks: word.map(() => `owner-${owner}`),
        });
      }),
    };
  }

  lesson.start({
    teach(choices) {
      const bits = lesson.messageBits(choices, given.depth * code.dimension);
      const words = range(given.depth).map((i) =>
        code.encode(bits.slice(i * code.dimension, (i + 1) * code.dimension)),
      );
      // This lesson's Eb/N0 is for each bit that enters the convolutional code, and there are two for each
      // of the picture's.
      const pictures = chains.map((chain) =>
        lesson.receivedPanel(choices, `depth ${chain.depth}`, chain, choices.ebn0 + decibels(2)),
      );
      const counts = pictures.map(({ wordsByErrors }) =>
        wordsByErrors?.slice(0, wordsByErrors.findLastIndex(Boolean) + 1),
      );
      return {
        length: LENGTH,
        errors: counted(choices.errors.length, "error"),
        ...byHand(words, 1, choices),
        ...byHand(words, given.depth, choices),
        pictures,
        histogram: counts.every(Boolean)
          ? { series: counts.map((y) => ({ x: range(y.length), y })), wholeX: true }
          : undefined,
      };
    },
    controls: {
      burst: lesson.slider(
        "Length of the burst",
        ({ errors }) => ({ max: 12, value: errors.length }),
        (length) => ({ errors: burstFrom(lesson.choices.errors[0] ?? 0, length) }),
      ),
    },
  });
}
