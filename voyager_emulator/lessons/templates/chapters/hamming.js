{
  const { LinearCode, range, sum, fromDigits } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, classes, label, placed, stage, row, asText, positions, stepped } = lesson;
  const code = new LinearCode(lesson.given.code);

  const [WIDTH, HEIGHT, RADIUS] = [310, 330, 96];
  const CENTRES = [
    [155, 120],
    [103, 210],
    [207, 210],
  ];
  /** Where each position lies: in the circles of just those checks that look at it. */
  const SPOTS = [
    [250, 232],
    [60, 232],
    [155, 254],
    [155, 68],
    [218, 143],
    [92, 143],
    [155, 178],
  ];

  function circles({ sent, received, receive }, syndrome) {
    const drawing = [
      CENTRES.map(([cx, cy], i) =>
        h("circle", {
          cx,
          cy,
          r: RADIUS,
          "stroke-width": 2.5,
          ...(syndrome[i] ? { fill: "#c43e0026", stroke: "#c43e00" } : { fill: "#00704f0d", stroke: "#00704f" }),
        }),
      ),
      [
        [155, 11],
        [62, 320],
        [248, 320],
      ].map(([x, y], i) =>
        label(x, y, `check ${i + 1}: ${syndrome[i] ? "odd" : "even"}`, {
          class: "now",
          style: `fill: ${syndrome[i] ? "#c43e00" : "#00704f"}`,
        }),
      ),
      SPOTS.map(([x, y], place) => label(x, y + 30, place + 1, { style: "font-size: 11px" })),
    ];
    const buttons = SPOTS.map((spot, place) =>
      h(
        "button",
        {
          class: classes(
            "cell digit round",
            place >= code.dimension && "check",
            received[place] !== sent[place] && "marked bad",
          ),
          style: placed(...spot),
          "aria-label": `position ${place + 1}: ${received[place]}`,
          onclick: () => receive(stepped(received, place)),
        },
        received[place],
      ),
    );
    return stage(WIDTH, HEIGHT, "Three overlapping circles, one for each check", drawing, buttons);
  }

  lesson.start({
    teach(choices) {
      const trip = lesson.journey(code, choices);
      const { message, sent, received } = trip;
      const syndrome = code.syndrome(received);
      const spelt = fromDigits(syndrome);
      const sums = range(code.length)
        .slice(code.dimension)
        .map((place) => [
          `sum_${place + 1}`,
          `${message.filter((_, i) => code.generator[i][place]).join(" + ")} = ${sent[place]}`,
        ]);
      const groups = code.check.map((looks, i) =>
        row(
          `check ${i + 1}`,
          received.map((bit, place) => (looks[place] ? bit : " ")),
          `they add up to ${sum(received.filter((_, place) => looks[place]))}: ${syndrome[i] ? "odd" : "even"}, write ${syndrome[i]}`,
        ),
      );
      return {
        ...trip.values,
        ...Object.fromEntries(sums),
        groups,
        spelt,
        circles: () => circles(trip, syndrome),
        syndrome: asText(syndrome),
        blamed: positions(spelt ? [spelt - 1] : []),
        pictures: lesson.comparedPanels(choices),
      };
    },
  });
}
