{
  const { LinearCode, range } = Voyager.codes;
  const { lesson } = Voyager;
  const { row, asText, counted } = lesson;
  const code = new LinearCode(lesson.given.code);

  /** The times table on a clock. A row without a 1 cannot be undone. */
  function timesTable(size) {
    const digits = range(size).slice(1);
    return digits.map((a) => {
      const products = digits.map((b) => (a * b) % size);
      const wanted = +products.includes(1);
      return row(
        `${a} ×`,
        products,
        "",
        range(size - 1).filter((place) => products[place] === wanted),
        { tone: wanted ? "good" : "bad" },
      );
    });
  }

  lesson.start({
    choices: { clock: 9 },
    teach(choices) {
      const { received, values } = lesson.journey(code, choices);
      const rows = timesTable(choices.clock);
      return {
        ...values,
        clock: (width) => lesson.digits({ rows, numbered: true, ruler_label: "" }, width),
        stuck: counted(rows.filter(({ tone }) => tone === "bad").length, "row"),
        digits: values.bits,
        syndrome: asText(code.syndrome(received)),
      };
    },
    // The table grows with the clock, so the slider stands above it, where it keeps its place.
    controls: { clock: { ...lesson.sliderFor("clock", "Digits on the clock", { min: 2, max: 13 }), isAbove: true } },
  });
}
