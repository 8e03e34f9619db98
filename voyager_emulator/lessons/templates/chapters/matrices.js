{
  const { InputError, LinearCode, range, distance, randomSource } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, matrixRows, chosenRows, asText, counted, commas, stepped, readRows, readNumber, remembered, given } =
    lesson;

  /** The code, and its description for the workers. */
  const codeOf = remembered((generator, q) => {
    if (generator[0].length > given.max_length)
      throw new InputError(
        `This lesson shows every digit, so rows can be up to ${given.max_length} long, not ${generator[0].length}.`,
      );
    const tooLarge = generator.flat().find((digit) => digit >= q);
    if (tooLarge)
      throw new InputError(
        `GF(${q}) has only the digits 0 to ${q - 1}, and the rows hold a ${tooLarge}. Change that digit, or choose a larger field.`,
      );
    const code = new LinearCode(
      generator === given.code.generator && q === given.code.q ? given.code : { generator, q },
    );
    const dual = code.check.length ? code.dual() : undefined;
    return { code, dual, description: { generator, q, name: code.name, distance: code.distance } };
  });

  const random = randomSource(given.seed);
  const curveBytes = new Uint8Array(given.curve_bits / 8).map(() => 256 * random());

  function curves({ curve_db, curve_bits, seed }, description) {
    const { wrongBits } = lesson.send("curve", curveBytes, description, curve_db, seed);
    if (wrongBits)
      return { series: [{}, { label: description.name, y: wrongBits.map((count) => count / curve_bits) }] };
  }

  /** A new row that is a single 1, at the first place where that cannot be made from the others. */
  function withRow({ rows, q }) {
    const place = range(rows[0].length).find((each) => !codeOf(rows, q).code.messagePlaces.includes(each));
    if (place === undefined)
      throw new InputError(
        "Every word is a codeword already, so any new row could be made from the others. Add a column first.",
      );
    return [...rows, rows[0].map((_, i) => +(i === place))];
  }

  function smaller(rows) {
    if (!rows[0]?.length) throw new InputError("A code needs at least one row and one column.");
    return rows;
  }

  const RESIZERS = {
    "Add a row": withRow,
    "Drop a row": ({ rows }) => smaller(rows.slice(0, -1)),
    "Add a column": ({ rows }) => rows.map((digits) => [...digits, 0]),
    "Drop a column": ({ rows }) => smaller(rows.map((digits) => digits.slice(0, -1))),
  };
  const rowsField = lesson.textField(
    "Rows",
    ({ rows }) => rows.map(asText).join(rows.flat().some((digit) => digit > 9) ? "; " : ", "),
    (text) => ({ rows: readRows(text) }),
    "wide",
  );

  function readField(text) {
    const q = readNumber(text, ["gf"]);
    if (Number.isInteger(q) && q >= 2 && q <= 256) return { q, shifts: {} };
    throw new InputError(
      "The size of the field is how many different digits there are: a whole number from 2 to 256. Bits have 2.",
    );
  }

  const judged = (code) => [
    code.corrects > 0,
    `That code is ${code.parameters}, which is sure to correct ${counted(code.corrects, "error")}.`,
  ];
  const binary = (generator) => {
    if (generator.flat().some((digit) => digit > 1)) throw new InputError("This code is binary, so use only 0 and 1.");
    return new LinearCode({ generator });
  };

  lesson.start({
    choices: { rows: given.code.generator, q: given.code.q },
    teach(choices) {
      const { rows, q } = choices;
      const { code, dual, description } = codeOf(rows, q);
      const { message, received, values } = lesson.journey(code, choices);
      const edit = (i, place) =>
        lesson.set({ rows: rows.map((digits, j) => (j === i ? stepped(digits, place, q) : digits)) });
      const isOwnDual =
        2 * code.dimension === code.length && rows.every((digits) => !dual.syndrome(digits).some(Boolean));
      return {
        ...values,
        rows: counted(code.dimension, "row"),
        codewords: (BigInt(q) ** BigInt(code.dimension)).toLocaleString("en"),
        generator: matrixRows(rows, "row").map((each, i) => ({ ...each, pick: (place) => edit(i, place) })),
        parameters: code.parameters,
        recipe: q === 2 ? "binary" : "other",
        digits: asText(message),
        field: q,
        sum: chosenRows(code, message),
        distance: code.distance,
        corrects: counted(code.corrects, "error"),
        weights: {
          series: [{ x: [...code.weights.keys()], y: [...code.weights.values()] }],
          xRange: [-0.7, code.length + 0.7],
        },
        checks: dual ? "some" : "none",
        syndrome: asText(code.syndrome(received)),
        check: matrixRows(code.check, "check"),
        duality: isOwnDual ? "own" : dual ? "other" : "none",
        dual: dual?.parameters ?? "",
        dimension: code.dimension,
        curves: curves(choices, description),
        pictures: lesson.comparedPanels(choices, [choices.compared[0], description]),
      };
    },
    controls: {
      generator: rowsField,
      field: lesson.textField("Field size", ({ q }) => q, readField, "short"),
      resize: {
        draw: (choices) =>
          h(
            "div",
            { class: "buttons" },
            Object.entries(RESIZERS).map(([text, resize]) =>
              h("button", { onclick: () => lesson.set(() => ({ rows: resize(choices) })) }, text),
            ),
          ),
      },
    },
    checks: {
      fourth_row(text, { three_rows }) {
        const typed = readRows(text);
        if (typed.length !== 1 || typed[0].length !== 7)
          throw new InputError("Give one row of seven bits, like 0001000.");
        return judged(binary([...readRows(three_rows), ...typed]));
      },
      mended(text, { flawed_rows }) {
        const [typed, flawed] = [readRows(text), readRows(flawed_rows)];
        if (
          typed.length !== flawed.length ||
          typed[0].length !== flawed[0].length ||
          distance(typed.flat(), flawed.flat()) !== 1
        ) {
          throw new InputError(`Keep all three rows, and change exactly one bit of ${flawed_rows}.`);
        }
        return judged(binary(typed));
      },
    },
  });
}
