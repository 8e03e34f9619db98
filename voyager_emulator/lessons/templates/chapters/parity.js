{
  const { LinearCode, range, sum, weight, distance, differences, decibels, flipProbability, wordFailureProbability } =
    Voyager.codes;
  const { lesson } = Voyager;
  const { row, counted, positions, fixed, general, stepped } = lesson;
  const [code, repetition] = [lesson.given.code, lesson.given.repetition].map((each) => new LinearCode(each));

  function voting(message, { spoiled }) {
    const copies = spoiled.map((flips) => message.map((bit, place) => bit ^ flips[place]));
    const voted = message.map((_, place) => repetition.decode(copies.map((copy) => copy[place])).message[0]);
    const badCopies = message.map((_, place) => sum(spoiled.map((flips) => flips[place])));
    const spoil = (copy, place) =>
      lesson.set({ spoiled: spoiled.map((flips, i) => (i === copy ? stepped(flips, place) : flips)) });
    return {
      vote: [
        row("message", message),
        ...copies.map((copy, i) =>
          row(`copy ${i + 1}`, copy, "", differences(copy, message), { pick: (place) => spoil(i, place) }),
        ),
        row("vote", voted, "", differences(voted, message)),
      ],
      spoiled: counted(sum(badCopies), "bit"),
      outvoted: positions(range(message.length).filter((place) => badCopies[place] === 1)),
      outvoting: positions(range(message.length).filter((place) => badCopies[place] > 1)),
    };
  }

  lesson.start({
    teach(choices) {
      const { message, sent, received, outcome, values } = lesson.journey(code, choices);
      const weakDb = choices.ebn0 - decibels(repetition.length);
      const [plain, weak] = [choices.ebn0, weakDb].map(flipProbability);
      return {
        ...values,
        ones: counted(weight(message), "one"),
        parity: sent.at(-1),
        word: values.word.map((each) => ({ ...each, note: counted(weight(each.cells), "one") })),
        verdict: outcome,
        errors: distance(sent, received),
        ...voting(message, choices),
        bill: [
          ["Say it once", fixed(choices.ebn0, 1), general(plain, 3), general(plain, 3)],
          [
            "Three times, and vote",
            fixed(weakDb, 1),
            general(weak, 3),
            general(wordFailureProbability(repetition, weak), 3),
          ],
        ],
        pictures: lesson.comparedPanels(choices),
      };
    },
  });
}
