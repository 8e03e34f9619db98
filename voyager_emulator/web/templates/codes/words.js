// The codes module, Voyager.codes, begins here. It follows telemetry/codes, and tests hold the two equal.
// A word is an array of digits, and places count from 0. Nothing here touches the page, so a worker can run it.
globalThis.Voyager ??= {};
{
  /** A mistake in what the reader asked for. Its message is written for them. */
  class InputError extends Error {}

  const range = (count) => Array.from({ length: count }, (_, place) => place);
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
  const differences = (a, b) => range(a.length).filter((place) => a[place] !== b[place]);
  const weight = (word) => word.filter(Boolean).length;

  function distance(a, b) {
    let count = 0;
    for (let place = 0; place < a.length; place++) count += +(a[place] !== b[place]);
    return count;
  }

  /** A number as a word of `length` digits, with the highest first. */
  const toDigits = (number, length, base = 2) =>
    range(length).map((place) => Math.floor(number / base ** (length - 1 - place)) % base);
  const fromDigits = (word, base = 2) => word.reduce((number, digit) => number * base + digit, 0);

  const combinations = (n, k) => range(k).reduce((ways, taken) => Math.round((ways * (n - taken)) / (taken + 1)), 1);
  /** How many words lie within `radius` errors of one word. */
  const ballSize = (length, radius, q = 2) =>
    sum(range(radius + 1).map((errors) => combinations(length, errors) * (q - 1) ** errors));

  function unpackBits(bytes) {
    const bits = new Uint8Array(8 * bytes.length);
    for (let place = 0; place < bits.length; place++) bits[place] = (bytes[place >> 3] >> (7 - (place & 7))) & 1;
    return bits;
  }

  function packBits(bits) {
    const bytes = new Uint8Array(Math.ceil(bits.length / 8));
    for (let place = 0; place < bits.length; place++) bytes[place >> 3] |= bits[place] << (7 - (place & 7));
    return bytes;
  }

  /** The digits, with zeros added to fill the last block. */
  function inBlocks(digits, size) {
    const padded = new Uint8Array(Math.ceil(digits.length / size) * size);
    padded.set(digits);
    return padded;
  }

  /** Take `depth` words at a time, and send the first digit of each, then the second of each, and so on. */
  function interleave(digits, depth, length) {
    const stream = digits.slice();
    for (let start = 0; start < digits.length; start += depth * length) {
      for (let word = 0; word < depth; word++) {
        for (let place = 0; place < length; place++) {
          stream[start + place * depth + word] = digits[start + word * length + place];
        }
      }
    }
    return stream;
  }
  const deinterleave = (stream, depth, length) => interleave(stream, length, depth);

  Voyager.codes = {
    InputError,
    range,
    sum,
    differences,
    weight,
    distance,
    toDigits,
    fromDigits,
    combinations,
    ballSize,
    unpackBits,
    packBits,
    inBlocks,
    interleave,
    deinterleave,
  };
}
