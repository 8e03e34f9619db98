{
  const { InputError, MEMORY, range, distance, differences, toDigits, convolve, convolutionalTrellis, viterbi } =
    Voyager.codes;
  const { lesson } = Voyager;
  const { h, label, stage, through, dots, row, receivedRow, asText, counted, toggled, sliderFor, COLOURS } = lesson;
  const BITS = 8;
  const STEPS = BITS + MEMORY;
  const trellis = convolutionalTrellis(BITS);
  const zeros = range(MEMORY).fill(0);
  const encode = (message) => [...convolve([...message, ...zeros])];
  /** The window after `entered` bits, with the newest on the left. */
  const windowOf = (message, entered) => range(MEMORY + 1).map((age) => message[entered - 1 - age] ?? 0);

  function transmit(message, errors) {
    const sent = encode(message);
    const received = sent.map((symbol, place) => symbol ^ errors.includes(place));
    const search = viterbi(
      trellis,
      ({ symbols }, place) => -distance(symbols, received.slice(2 * place, 2 * place + 2)),
    );
    return { sent, received, search, decoded: search.winner.slice(0, BITS).map(({ bit }) => bit) };
  }

  /** The shift register, the wires from its taps to the two adders, and the symbols that have left so far. */
  function register(message, sent, { entered, taps }, fullWidth) {
    const width = Math.floor(Math.min(fullWidth, 640));
    const pitch = Math.min(52, width / 10.2);
    const [middle, left] = [92, (width - 7 * pitch) / 2 + 0.3 * pitch];
    const x = (age) => left + pitch * (age + 0.5);
    const bits = windowOf(message, entered);
    const adders = taps.map(({ cells }, i) => {
      const [y, adderX] = [middle + (i ? 58 : -58), x(6) + 0.55 * pitch];
      const ages = range(MEMORY + 1).filter((age) => cells[age] === "x");
      return [
        h("path", {
          class: "line",
          stroke: COLOURS[i],
          d: ages
            .map((age) =>
              through([
                [x(age), middle],
                [x(age), y],
                [adderX, y],
              ]),
            )
            .join(""),
        }),
        dots(
          ages.slice(1).map((age) => [x(age), y]),
          COLOURS[i],
          7,
        ),
        h("circle", { cx: adderX, cy: y, r: 10, fill: "#fff", stroke: COLOURS[i], "stroke-width": 2 }),
        h("path", { d: `M${adderX - 10},${y}h20m-10,-10v20`, stroke: COLOURS[i], "stroke-width": 2 }),
        label(adderX + 21, y, sent[2 * entered - 2 + i], {
          class: "mono now",
          style: `font-size: 20px; fill: ${COLOURS[i]}`,
        }),
        label(adderX + 10, y + (i ? 21 : -21), i ? "second symbol" : "first symbol, inverted", {
          class: "end",
          style: `fill: ${COLOURS[i]}`,
        }),
      ];
    });
    const waiting = [...message, ...zeros].slice(entered, entered + Math.floor((left - 16) / 11));
    const symbolPitch = Math.min(17, (width - 8) / (2.5 * STEPS));
    const drawing = [
      adders,
      bits.map((bit, age) => [
        h("rect", {
          x: x(age) - pitch / 2 + 1,
          y: middle - 20,
          width: pitch - 2,
          height: 40,
          rx: 6,
          fill: age ? "#dfebf6" : "#e8c36a",
          stroke: "#93a1b8",
        }),
        label(x(age), middle, bit, { class: bit ? "mono now" : "mono", style: "font-size: 20px" }),
      ]),
      label(left - 3, middle, `${waiting.reverse().join("")}›`, { class: "mono end later", style: "font-size: 17px" }),
      h(
        "g",
        {},
        sent
          .slice(0, 2 * entered)
          .map((symbol, place) =>
            label(
              (width - 2.5 * STEPS * symbolPitch) / 2 + symbolPitch * (place + (place >> 1) / 2 + 0.75),
              204,
              symbol,
              {
                class: place >> 1 === entered - 1 ? "mono now" : "mono",
                style: `font-size: 15px; fill: ${COLOURS[place % 2]}`,
              },
            ),
          ),
      ),
    ];
    return stage(
      width,
      218,
      `The window holds ${asText(bits)}, and sends ${asText(sent.slice(2 * entered - 2, 2 * entered))}`,
      drawing,
    );
  }

  lesson.start({
    choices: { entered: 4, step: 8 },
    teach(choices) {
      const message = lesson.messageBits(choices, BITS);
      const { sent, received, search, decoded } = transmit(message, choices.errors);
      const [best, wrong] = [encode(decoded), differences(decoded, message)];
      const pairs = (symbols) => range(STEPS).map((step) => asText(symbols.slice(2 * step, 2 * step + 2)));
      const stateText = (state) => asText(toDigits(state, MEMORY));
      return {
        length: sent.length,
        bits: asText(message),
        register: (width) => register(message, sent, choices, width),
        windows: [
          ...choices.taps,
          ...message.map((bit, step) => row(`${bit} enters`, windowOf(message, step + 1), `send ${pairs(sent)[step]}`)),
        ],
        symbols: [
          row("sent", sent),
          receivedRow(sent, received, (place) => lesson.set({ errors: toggled(choices.errors, place) })),
          row("best path", best, `${distance(best, received)} away`),
        ],
        ...lesson.trellisValues(trellis, search, choices.step, {
          states: 2 ** MEMORY,
          headings: pairs(received),
          stateText,
        }),
        decoded: [row("message", message), row("decoded", decoded, counted(wrong.length, "error"), wrong)],
        verdict: wrong.length ? "fooled" : "corrected",
        pictures: lesson.comparedPanels(choices),
      };
    },
    controls: {
      entered: sliderFor("entered", "Bits entered", { min: 1, max: STEPS }, { isStepper: true }),
      step: sliderFor("step", "Pairs read", { max: STEPS }, { isStepper: true }),
    },
    checks: {
      spoiling(text, choices) {
        const [message, errors] = [lesson.messageBits(choices, BITS), lesson.readPositions(text, 2 * STEPS)];
        if (errors.length !== 6)
          throw new InputError(
            `That is ${counted(errors.length, "position")}. Give six different ones, like 1,6,11,16,21,26.`,
          );
        const wrong = distance(transmit(message, errors).decoded, message);
        return [
          wrong > 0,
          wrong
            ? `The message comes out with ${counted(wrong, "error")}.`
            : "The decoder mends all six. Try symbols that one bit of the message would change.",
        ];
      },
    },
  });
}
