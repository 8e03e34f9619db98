// Voyager's Reed-Solomon code: 32 check bytes, over GF(256). A word's first byte is its highest power of x.
{
  const { range, finiteField } = Voyager.codes;
  const CHECKS = 32;
  const field = finiteField(256);
  const { products } = field;
  const ROOTS = range(CHECKS).map((exponent) => field.power(exponent + 1));

  // The polynomials here are arrays with the lowest power first.
  const add = (a, b) => (a.length < b.length ? add(b, a) : a.map((each, power) => each ^ (b[power] ?? 0)));

  function multiply(a, b) {
    const product = new Array(a.length + b.length - 1).fill(0);
    for (let i = 0; i < a.length; i++)
      for (let j = 0; j < b.length; j++) product[i + j] ^= products[(a[i] << 8) | b[j]];
    return product;
  }

  function evaluate(polynomial, x) {
    let total = 0;
    for (let power = polynomial.length - 1; power >= 0; power--) total = products[(x << 8) | total] ^ polynomial[power];
    return total;
  }

  const GENERATOR = ROOTS.map((root) => [root, 1])
    .reduce(multiply)
    .reverse();

  /** Append the remainder of a long division by the generator, which makes the word zero at each of its roots. */
  function encode(data) {
    const word = [...data, ...new Array(CHECKS).fill(0)];
    for (let place = 0; place < data.length; place++) {
      for (let i = 1; i <= CHECKS; i++) word[place + i] ^= products[(word[place] << 8) | GENERATOR[i]];
    }
    return [...data, ...word.slice(data.length)];
  }

  function syndromesOf(word) {
    const polynomial = [...word].reverse();
    return ROOTS.map((root) => evaluate(polynomial, root));
  }

  /** The Berlekamp-Massey algorithm. The error locator is the shortest linear recurrence that the syndromes obey. */
  function findLocator(syndromes, erasureLocator) {
    const erased = erasureLocator.length - 1;
    let [locator, correction, length] = [erasureLocator, erasureLocator, erased];
    for (let count = erased; count < CHECKS; count++) {
      const discrepancy = locator.reduce(
        (total, each, i) => total ^ field.multiply(each, syndromes[count - i] ?? 0),
        0,
      );
      correction = [0, ...correction];
      if (!discrepancy) continue;
      const corrected = add(locator, multiply([discrepancy], correction));
      if (2 * length <= count + erased) {
        length = count + 1 + erased - length;
        correction = multiply([field.inverses[discrepancy]], locator);
      }
      locator = corrected;
    }
    return { locator, length };
  }

  /** The nearest codeword, if twice the errors plus the erasures come to 32 or less. Otherwise undefined. */
  function decode(word, erasures = []) {
    const syndromes = syndromesOf(word);
    if (!syndromes.some(Boolean)) return [...word];
    const location = (place) => field.power(word.length - 1 - place);
    const { locator, length } = findLocator(
      syndromes,
      erasures.map((place) => [1, location(place)]).reduce(multiply, [1]),
    );
    // Chien's search: the locator is zero at the inverse of each error's location.
    const wrong = range(word.length).filter((place) => !evaluate(locator, field.inverses[location(place)]));
    if (2 * length - erasures.length > CHECKS || wrong.length !== length) return undefined;
    // Forney's formula gives each error's size as a quotient.
    const evaluator = multiply(locator, syndromes).slice(0, CHECKS);
    const derivative = locator.map((each, power) => each * (power % 2)).slice(1);
    const corrected = [...word];
    for (const place of wrong) {
      const x = field.inverses[location(place)];
      corrected[place] ^= field.divide(evaluate(evaluator, x), evaluate(derivative, x));
    }
    return corrected;
  }

  // In a frame, byte i belongs to word i mod depth.
  const wordsOf = (frame, depth) =>
    range(depth).map((word) => range(frame.length / depth).map((place) => frame[place * depth + word]));
  const frameOf = (words) =>
    new Uint8Array(words.length * words[0].length).map((_, i) => words[i % words.length][Math.floor(i / words.length)]);
  const encodeFrame = (data, depth) => frameOf(wordsOf(data, depth).map(encode));

  /** Correct each word that can be corrected. `ok` says which could. */
  function correctFrame(frame, depth) {
    const words = wordsOf(frame, depth);
    const corrected = words.map((word) => decode(word));
    return { frame: frameOf(corrected.map((word, i) => word ?? words[i])), ok: corrected.map(Boolean) };
  }

  Voyager.codes.reedSolomon = { CHECKS, encode, decode, encodeFrame, correctFrame };
}
