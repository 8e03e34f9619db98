{
  const { LinearCode, weight } = Voyager.codes;
  const { lesson } = Voyager;
  const { row, counted, chosenRows } = lesson;
  const code = new LinearCode(lesson.given.code);
  const k = code.dimension;

  lesson.start({
    teach(choices) {
      const { message, received, failed, changed, rows, values } = lesson.journey(code, choices);
      const syndrome = code.syndrome(received);
      const parts = changed.map((place) => row(`position ${place + 1}`, code.checkColumns[place]));
      return {
        ...values,
        sum: chosenRows(code, message),
        syndrome: [
          row("worked out", code.encode(received.slice(0, k)).slice(k)),
          row("received", received.slice(k)),
          row("syndrome", syndrome, counted(weight(syndrome), "disagreement")),
        ],
        finding: failed ? "missing" : changed.length ? "found" : "clean",
        parts: parts.length ? [...parts, row("sum", syndrome, "the syndrome")] : [],
        journey: rows.slice(1),
        pictures: lesson.comparedPanels(choices),
      };
    },
  });
}
