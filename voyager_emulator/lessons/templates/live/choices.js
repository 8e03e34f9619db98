// The reader's choices: reading what is typed, as lessons/choices.py does, and the word that is sent and damaged.
{
  const { InputError, range, differences, distance, unpackBits } = Voyager.codes;
  const { lesson } = Voyager;
  const { counted, positions, asText } = lesson;
  const MESSAGE_LIMIT_BYTES = 200;

  const bytesOf = (text) => new TextEncoder().encode(text);
  const shortened = (text) => `“${text.length > 30 ? `${text.slice(0, 30)}…` : text}”`;
  const padded = (digits, count) => range(count).map((place) => digits[place] ?? 0);

  function readMessage(text) {
    if (!text) throw new InputError("Type some text, or a row of bits such as 1011.");
    if (bytesOf(text).length <= MESSAGE_LIMIT_BYTES) return text;
    throw new InputError(
      `That is ${bytesOf(text).length} bytes, and a lesson's message holds ${MESSAGE_LIMIT_BYTES}. Most letters take one byte, and an emoji takes four.`,
    );
  }

  /** Readers count positions from 1. The places returned count from 0. */
  function readPositions(text, length) {
    const tidy = text
      .normalize("NFKC")
      .toLowerCase()
      .replace(/none|and|positions?/g, " ")
      .replace(/\s*[-–]\s*/g, "-");
    const places = (tidy.match(/[^\s,;]+/g) ?? []).flatMap((part) => {
      const [, first, last = first] = part.match(/^(\d{1,4})(?:-(\d{1,4}))?$/) ?? [];
      if (!first || +first > +last)
        throw new InputError(`${shortened(part)} is not a position. Count from 1, and write them like 1,3 or 2-5.`);
      if (+first < 1 || +last > length) {
        throw new InputError(
          `There is no position ${+first < 1 ? 0 : +last}: the word here has ${length} digits, counted from 1.`,
        );
      }
      return range(last - first + 1).map((offset) => first - 1 + offset);
    });
    return [...new Set(places)].sort((a, b) => a - b);
  }

  /** A number, with a point or a decimal comma, and perhaps with one of `units`. NaN if it is anything else. */
  function readNumber(text, units = []) {
    const words =
      text
        .normalize("NFKC")
        .toLowerCase()
        .replace(/[−–]/g, "-")
        .match(/[a-z]+|[^a-z\s]+/g) ?? [];
    const [only, ...others] = words.filter((word) => ![...units, "about"].includes(word));
    const spelt = "zero one two three four five six seven eight nine ten eleven twelve".split(" ").indexOf(only);
    if (others.length) return NaN;
    return spelt >= 0 ? spelt : /^[-+]?(\d+([.,]\d*)?|[.,]\d+)$/.test(only) ? +only.replace(",", ".") : NaN;
  }

  function readEbn0(text) {
    const ebn0 = readNumber(text, ["db"]);
    if (ebn0 >= -10 && ebn0 <= 20) return ebn0;
    throw new InputError(
      "Eb/N0 is a number of decibels, here from −10 to 20. At 0 dB a bit's energy equals the noise, and every 3 dB doubles it.",
    );
  }

  /** The rows of a matrix: "10110, 01011", or with spaces between digits and semicolons between rows. */
  function readRows(text) {
    const tidy = text
      .normalize("NFKC")
      .replace(/\]\s*,?\s*\[/g, ";")
      .replace(/[[\]]/g, "")
      .trim();
    const stray = tidy.match(/[^\d\s,;]/u);
    if (stray || !/\d/.test(tidy)) {
      throw new InputError(
        `${stray ? `${shortened(stray[0])} is not a digit. ` : ""}Write each row as digits, with commas between the rows: 10110, 01011.`,
      );
    }
    const rows = tidy
      .split(tidy.includes(";") ? ";" : /\d\d/.test(tidy) ? /[\s,]/ : ";")
      .map((row) => row.match(/\d+/g))
      .filter(Boolean)
      .map((numbers) => (numbers.length > 1 ? numbers : [...numbers[0]]).map(Number));
    const odd = rows.findIndex((row) => row.length !== rows[0].length);
    if (odd < 0) return rows;
    throw new InputError(
      `Row ${odd + 1} has ${counted(rows[odd].length, "digit")} and row 1 has ${rows[0].length}. Each row is a codeword, so all must have the same length.`,
    );
  }

  /** The first bits of a message. A message of only 0s and 1s is taken as those bits. */
  function messageBits({ message }, count) {
    return padded(
      /^[01 ]*[01][01 ]*$/.test(message) ? message.match(/[01]/g).map(Number) : unpackBits(bytesOf(message)),
      count,
    );
  }

  /**
   * The first digits of a message. A message of such digits is taken as it is, and any other gives its bytes
   * modulo `base`.
   */
  function messageDigits({ message }, count, base) {
    const typed = [...message.replaceAll(" ", "")];
    const isDigits = typed.length && typed.every((digit) => /\d/.test(digit) && digit < base);
    return padded(isDigits ? typed.map(Number) : [...bytesOf(message)].map((byte) => byte % base), count);
  }

  /**
   * The word with a different digit at each of `errors`. `shifts` holds the sizes that the reader has chosen for
   * them.
   */
  function damage(code, sent, { errors, shifts = {} }) {
    return sent.map((digit, place) => {
      const size = code.alphabets[place];
      return errors.includes(place)
        ? (digit + (shifts[place] ?? 1 + (((size >> 1) + 5 * place) % (size - 1)))) % size
        : digit;
    });
  }

  const toggled = (places, place) =>
    places.includes(place) ? places.filter((other) => other !== place) : [...places, place].sort((a, b) => a - b);
  const stepped = (digits, place, base = 2) => digits.map((digit, i) => (i === place ? (digit + 1) % base : digit));

  /** A row of digits. With `pick(place)` its cells can be clicked: all of them, or the first `pickable`. */
  const row = (label, cells, note = "", marked = [], more = {}) => ({
    label,
    cells,
    note,
    marked,
    tone: "bad",
    ...more,
  });
  const matrixRows = (matrix, name) => matrix.map((cells, i) => row(`${name} ${i + 1}`, cells));
  const receivedRow = (sent, received, pick) =>
    row("received", received, counted(distance(sent, received), "error"), differences(sent, received), { pick });

  /** The rows of the generator that a message calls for, and their sum. */
  const chosenRows = (code, message) => [
    ...message.flatMap((digit, i) =>
      digit
        ? [
            row(
              `${digit > 1 ? `${digit} × ` : ""}row ${i + 1}`,
              code.generator[i].map((each) => code.field.multiply(digit, each)),
            ),
          ]
        : [],
    ),
    row("sum", code.encode(message), "the codeword"),
  ];

  /** One word's journey through a code, with the rows that show it and the values of its verdict. */
  function journey(code, choices, message, received) {
    message ??= code.q === 2 ? messageBits(choices, code.dimension) : messageDigits(choices, code.dimension, code.q);
    const sent = code.encode(message);
    received ??= damage(code, sent, choices);
    const { codeword, failed } = code.decode(received);
    const [outcome, changed] = [code.outcome(sent, received), differences(codeword, received)];

    function receive(word) {
      const shifts = word.map((digit, place) => (digit - sent[place] + code.q) % code.q || undefined);
      lesson.set({ errors: differences(sent, word), shifts });
    }
    // A digit of the message can be clicked where it stands in the codeword as itself, and can be typed.
    const canPick = code.q <= 10 && code.isSystematic;
    const pick = (place) => lesson.set({ message: asText(stepped(message, place, code.q)) });
    const rows = [
      row("sent", sent, "", [], canPick && { pick, pickable: code.dimension }),
      receivedRow(sent, received, (place) => receive(stepped(received, place, code.q))),
      failed
        ? row("decoded", "?".repeat(sent.length), outcome)
        : outcome === "fooled"
          ? row("decoded", codeword, outcome, differences(codeword, sent))
          : row("decoded", codeword, outcome, changed, { tone: "good" }),
    ];
    const values = {
      journey: rows,
      word: rows.slice(0, 2),
      bits: asText(message),
      verdict: outcome === "fooled" && !changed.length ? "unseen" : outcome,
      changed: positions(changed),
      left_wrong: counted(distance(codeword, sent), "digit"),
      length: code.length,
    };
    return { message, sent, received, codeword, failed, outcome, changed, rows, receive, values };
  }

  /** A function that works again only when its arguments change. */
  function remembered(work) {
    let last, result;
    return (...now) => {
      if (!last || now.some((each, i) => each !== last[i])) [result, last] = [work(...now), now];
      return result;
    };
  }

  Object.assign(lesson, {
    bytesOf,
    shortened,
    readMessage,
    readPositions,
    readNumber,
    readEbn0,
    readRows,
    messageBits,
    messageDigits,
    damage,
    toggled,
    stepped,
    row,
    matrixRows,
    receivedRow,
    chosenRows,
    journey,
    remembered,
  });
}
