// Block codes: any linear code, from its generator matrix, and the residue code.
{
  const { InputError, range, distance, differences, toDigits, fromDigits, combinations, ballSize, finiteField } =
    Voyager.codes;
  const MAX_DIGITS_LISTED = 2 ** 24;

  const pack = (bits) => bits.reduce((number, bit) => (number << 1) | bit, 0);

  /** Count the ones in 32 bits, by adding them in pairs, then in fours, then in bytes. */
  function onesIn(bits) {
    const pairs = bits - ((bits >>> 1) & 0x55555555);
    const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }

  class BlockCode {
    get corrects() {
      return (this.distance - 1) >> 1;
    }
    get parameters() {
      return `[${this.length},${this.dimension},${this.distance}]`;
    }

    /** Find the codeword within t errors. If there is none, `failed` is set and the word is left as it came. */
    decode(word) {
      const found = this.correct(word);
      return { codeword: found ?? word, message: this.readMessage(found ?? word), failed: !found };
    }

    /** "clean", "corrected", "detected" or "fooled". The decoder alone cannot tell the last from the first two. */
    outcome(sent, received) {
      const { codeword, failed } = this.decode(received);
      if (failed) return "detected";
      return distance(codeword, sent) ? "fooled" : distance(received, sent) ? "corrected" : "clean";
    }
  }

  class LinearCode extends BlockCode {
    #codewords;
    #weights;
    #table;
    #packedCodewords;
    #packedColumns;

    /** `check` and `distance` are worked out if they are not given. */
    constructor({ generator, q = 2, name = "your code", check, distance }) {
      super();
      const [k, n, field] = [generator.length, generator[0].length, finiteField(q)];
      // Reducing [G, I] finds k places that fix the message, and the matrix that recovers it.
      const { rows, pivots } = field.rowReduce(generator.map((row, i) => [...row, ...range(k).map((j) => +(i === j))]));
      if (pivots.at(-1) >= n) throw dependentRows(generator, field);
      Object.assign(this, { generator, q, name, field, length: n, dimension: k, messagePlaces: pivots });
      this.alphabets = range(n).map(() => q);
      this.messageAlphabets = this.alphabets.slice(0, k);
      this.reader = rows.map((row) => row.slice(n));
      this.check = check ?? field.nullSpace(generator);
      this.checkColumns = range(n).map((place) => this.check.map((row) => row[place]));
      this.distance = distance ?? [...this.weights.keys()][1];
      this.isSystematic = generator.every((row, i) => range(k).every((j) => row[j] === +(i === j)));
      // A short binary word fits in one number, which makes a picture's worth of decoding several times faster.
      if (q === 2 && n <= 32) this.#packedColumns = this.checkColumns.map(pack);
      // Look the syndrome up if that list is the shorter one. Otherwise try every codeword.
      this.usesTable = ballSize(n, this.corrects, q) <= q ** k && q ** (n - k) <= Number.MAX_SAFE_INTEGER;
    }

    encode(message) {
      return this.field.dot(message, this.generator);
    }
    syndrome(word) {
      return this.field.dot(word, this.checkColumns);
    }
    dual() {
      return new LinearCode({ generator: this.check, q: this.q });
    }

    readMessage(codeword) {
      if (this.isSystematic) return codeword.slice(0, this.dimension);
      return this.field.dot(
        this.messagePlaces.map((place) => codeword[place]),
        this.reader,
      );
    }

    /** Every codeword, in the order of the messages. */
    get codewords() {
      return (this.#codewords ??= this.#combinations(this.generator));
    }

    /**
     * A map from each weight to its number of codewords. A smaller dual is counted instead, by MacWilliams'
     * identity.
     */
    get weights() {
      if (this.#weights) return this.#weights;
      const [n, q, usesDual] = [this.length, this.q, this.check.length < this.dimension];
      const words = usesDual ? this.#combinations(this.check) : this.codewords;
      const counted = range(n + 1).fill(0);
      for (const word of words) counted[distance(word, words[0])]++;
      const fromDual = (_, weight) =>
        Number(
          counted.reduce((total, count, other) => total + BigInt(count) * krawtchouk(weight, other, n, q), 0n) /
            BigInt(words.length),
        );
      return (this.#weights = new Map(
        [...(usesDual ? counted.map(fromDual) : counted).entries()].filter(([, count]) => count),
      ));
    }

    correct(word) {
      if (!this.usesTable) return this.#correctByComparing(word, this.corrects);
      const errors = (this.#table ??= this.#syndromeTable()).get(this.#syndromeAsNumber(word));
      return errors && this.field.addRow([...word], errors, this.field.negatives[1]);
    }

    #correctByComparing(word, t) {
      if (!this.#packedColumns) return this.codewords.find((codeword) => distance(codeword, word) <= t);
      const [codewords, bits] = [(this.#packedCodewords ??= Int32Array.from(this.codewords, pack)), pack(word)];
      for (let i = 0; i < codewords.length; i++) if (onesIn(codewords[i] ^ bits) <= t) return this.codewords[i];
    }

    #syndromeAsNumber(word) {
      if (!this.#packedColumns) return fromDigits(this.syndrome(word), this.q);
      let syndrome = 0;
      for (let place = 0; place < word.length; place++) syndrome ^= -word[place] & this.#packedColumns[place];
      return syndrome;
    }

    #syndromeTable() {
      this.#refuseToList(ballSize(this.length, this.corrects, this.q), "error patterns");
      const table = new Map();
      const extend = (errors, from, left) => {
        table.set(this.#syndromeAsNumber(errors), errors);
        for (let place = from; left && place < this.length; place++) {
          for (let size = 1; size < this.q; size++)
            extend(
              errors.map((old, i) => (i === place ? size : old)),
              place + 1,
              left - 1,
            );
        }
      };
      extend(range(this.length).fill(0), 0, this.corrects);
      return table;
    }

    #combinations(rows) {
      this.#refuseToList(this.q ** rows.length, "words to count");
      const multiples = (word, row) => range(this.q).map((times) => this.field.addRow([...word], row, times));
      return rows.reduce((words, row) => words.flatMap((word) => multiples(word, row)), [range(this.length).fill(0)]);
    }

    #refuseToList(count, what) {
      if (count * this.length <= MAX_DIGITS_LISTED) return;
      throw new InputError(
        `This code has ${count.toLocaleString("en")} ${what}, too many to list. That is why long codes are built ` +
          "with a pattern that a decoder can use in place of a search. Try fewer rows, or shorter ones.",
      );
    }
  }

  function dependentRows(generator, field) {
    const row = generator.findIndex((_, i) => field.rowReduce(generator.slice(0, i + 1)).pivots.length <= i);
    return new InputError(
      `Row ${row + 1} ${generator[row].some(Boolean) ? "can be made from the rows above it" : "is all zeros"}. Two messages ` +
        "would then share a codeword, and no decoder could tell them apart. Change that row or leave it out.",
    );
  }

  function krawtchouk(k, x, n, q) {
    const ways = (from, take) => (take > from ? 0n : BigInt(combinations(from, take)));
    return range(k + 1).reduce(
      (total, j) => total + (-1n) ** BigInt(j) * BigInt(q - 1) ** BigInt(k - j) * ways(x, j) * ways(n - x, k - j),
      0n,
    );
  }

  /** A number is sent as its remainders. The last two moduli are spare, so one wrong remainder can be corrected. */
  class ResidueCode extends BlockCode {
    constructor({ moduli, name }) {
      super();
      Object.assign(this, {
        name,
        alphabets: moduli,
        length: moduli.length,
        dimension: moduli.length - 2,
        distance: 3,
      });
      this.messageAlphabets = moduli.slice(0, -2);
      this.size = this.messageAlphabets.reduce((product, modulus) => product * modulus);
      this.inverses = moduli.map((modulus) =>
        range(modulus).map((a) => range(modulus).find((b) => (a * b) % modulus === 1)),
      );
    }

    residues(number) {
      return this.alphabets.map((modulus) => number % modulus);
    }
    encode(message) {
      return this.residues(this.numberWithout(message));
    }
    readMessage(codeword) {
      return codeword.slice(0, this.dimension);
    }

    /** The smallest number with these remainders, leaving one place out: the Chinese remainder theorem. */
    numberWithout(word, leftOut) {
      let [number, step] = [0, 1];
      word.forEach((residue, place) => {
        if (place === leftOut) return;
        const modulus = this.alphabets[place];
        number += step * (((residue + modulus - (number % modulus)) * this.inverses[place][step % modulus]) % modulus);
        step *= modulus;
      });
      return number;
    }

    correct(word) {
      const number = word.map((_, place) => this.numberWithout(word, place)).find((each) => each < this.size);
      return number === undefined ? undefined : this.residues(number);
    }
  }

  /** Make the code that Python describes, by its matrices or its moduli. */
  const blockCode = (description) => (description.moduli ? new ResidueCode(description) : new LinearCode(description));

  /** Divide one polynomial over GF(2) by another, each held as the bits of a number. Gives every step. */
  function longDivision(dividend, divisor) {
    const steps = [];
    for (let left = dividend; Math.clz32(left) <= Math.clz32(divisor);) {
      const taken = divisor << (Math.clz32(divisor) - Math.clz32(left));
      left ^= taken;
      steps.push({ taken, left });
    }
    return steps;
  }

  /**
   * Error trapping for Golay (23,12): turn the word until its remainder is small, with one bit flipped on trial
   * if need be.
   */
  function trapErrors(word, polynomial) {
    const remainder = (bits) => longDivision(bits, polynomial).at(-1)?.left ?? bits;
    for (const trialPlace of [null, ...range(word.length)]) {
      let syndrome = remainder(fromDigits(word.map((bit, place) => bit ^ (place === trialPlace))));
      const syndromes = [];
      while (syndromes.length < word.length) {
        syndromes.push(toDigits(syndrome, 11));
        if (syndromes.at(-1).filter(Boolean).length <= (trialPlace === null ? 3 : 2)) return { trialPlace, syndromes };
        syndrome = remainder(syndrome << 1);
      }
    }
  }

  /**
   * In Mogul, the places of the fewest coins that leave a smaller codeword of the lexicode. Undefined if there
   * are none.
   */
  function winningMove(coins, lexicode) {
    return lexicode.codewords
      .filter((word) => distance(word, coins) < lexicode.distance && fromDigits(word) < fromDigits(coins))
      .map((word) => differences(word, coins))
      .sort((a, b) => a.length - b.length)[0];
  }

  Object.assign(Voyager.codes, { LinearCode, blockCode, longDivision, trapErrors, winningMove });
}
