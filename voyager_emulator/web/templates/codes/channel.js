// The radio channel: BPSK in Gaussian noise, and whole messages sent over it through a code.
{
  const { range, sum, distance, combinations, unpackBits, packBits, inBlocks, interleave, deinterleave } =
    Voyager.codes;
  const { convolve, decodeConvolutional, reedSolomon } = Voyager.codes;

  /** A seeded source of numbers from 0 to 1: a counter, put through MurmurHash3's final mix. */
  function randomSource(seed) {
    let counter = Math.imul(seed, 0x632be5ab);
    return () => {
      let mixed = (counter = (counter + 0x9e3779b9) | 0);
      mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
      mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
      return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
    };
  }

  /** Gaussian noise with a standard deviation of 1, by Marsaglia's polar method. */
  function gaussianNoise(count, seed) {
    const [noise, random] = [new Float32Array(count), randomSource(seed)];
    for (let place = 0; place < count;) {
      const x = 2 * random() - 1,
        y = 2 * random() - 1,
        square = x * x + y * y;
      if (square >= 1 || !square) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      noise[place++] = x * scale;
      noise[place++] = y * scale;
    }
    return noise;
  }

  /**
   * The share of a bell curve beyond x standard deviations: a series near the middle, a continued fraction in
   * the tail.
   */
  function qFunction(x) {
    if (x < 0) return 1 - qFunction(-x);
    const density = Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
    if (x < 2) return 0.5 - density * x * range(40).reduceRight((rest, n) => 1 + (rest * x * x) / (2 * n + 3), 1);
    return density / range(150).reduceRight((rest, n) => x + (n + 1) / rest, x);
  }

  const decibels = (ratio) => 10 * Math.log10(ratio);
  const noiseSigma = (esn0Db) => Math.sqrt(1 / (2 * 10 ** (esn0Db / 10)));
  const flipProbability = (esn0Db) => qFunction(1 / noiseSigma(esn0Db));
  const mapThreshold = (sigma, shareOf0) => (sigma ** 2 / 2) * Math.log(shareOf0 / (1 - shareOf0));
  const errorProbability = (threshold, sigma, shareOf0) =>
    shareOf0 * qFunction((threshold + 1) / sigma) + (1 - shareOf0) * qFunction((1 - threshold) / sigma);
  /** The chance of more errors in a word than the code corrects. */
  const wordFailureProbability = ({ length: n, corrects }, p) =>
    sum(
      range(n + 1)
        .slice(corrects + 1)
        .map((errors) => combinations(n, errors) * p ** errors * (1 - p) ** (n - errors)),
    );

  /** One cycle of a sine wave for a 1, and the same upside down for a 0. */
  const bpskWave = (bit, samples) => range(samples).map((i) => (2 * bit - 1) * Math.sin((2 * Math.PI * i) / samples));
  const matchedFilter = (wave) => sum(bpskWave(1, wave.length).map((one, i) => one * wave[i])) / (wave.length / 2);

  /** Points [x, y] round a circle. Neighbours' numbers differ in one bit: a Gray code. */
  function pskConstellation(count) {
    const points = [];
    for (const step of range(count))
      points[step ^ (step >> 1)] = [Math.cos, Math.sin].map((part) => -part((2 * Math.PI * step) / count));
    return points;
  }

  /** Add noise and round each level to a bit. The noise is used again from its start if it runs out. */
  function hardDecisions(symbols, sigma, noise) {
    const bits = new Uint8Array(symbols.length);
    for (let i = 0, j = 0; i < symbols.length; i++, j = j + 1 === noise.length ? 0 : j + 1) {
      bits[i] = +(2 * symbols[i] - 1 + sigma * noise[j] > 0);
    }
    return bits;
  }

  const SOFT_SCALE = 64;
  /** Add noise and keep each level, as a whole number of 64ths. */
  function softDecisions(symbols, sigma, noise) {
    const soft = new Int16Array(symbols.length);
    for (let i = 0; i < symbols.length; i++) soft[i] = SOFT_SCALE * (2 * symbols[i] - 1 + sigma * noise[i]);
    return soft;
  }

  /** Turns digits into bits and back. Each group of alphabets is one number, which is sent in `width` bits. */
  class Packing {
    constructor(groups) {
      this.groups = groups;
      this.bits = sum(groups.map(({ width }) => width));
      this.isBinary = groups.every(({ sizes }) => sizes[0] === 2);
    }

    /** A digit of a codeword goes as the fewest bits that hold it. */
    static ofCodeword(code) {
      return new Packing(code.alphabets.map((size) => ({ sizes: [size], width: Math.ceil(Math.log2(size)) })));
    }

    /** Digits of a message that are not binary share bits, so that less room is wasted. */
    static ofMessage(code) {
      const product = (sizes) => sizes.reduce((a, b) => a * b);
      const groups = [];
      for (const size of code.messageAlphabets) {
        if (!groups.length || !(size & (size - 1)) || product(groups.at(-1)) * size >= 2 ** 53) groups.push([]);
        groups.at(-1).push(size);
      }
      return new Packing(groups.map((sizes) => ({ sizes, width: Math.floor(Math.log2(product(sizes))) })));
    }

    read(bits, start) {
      const digits = [];
      if (this.isBinary) {
        for (let i = 0; i < this.bits; i++) digits.push(bits[start + i]);
        return digits;
      }
      for (const { sizes, width } of this.groups) {
        let number = 0;
        for (const end = start + width; start < end; start++) number = 2 * number + bits[start];
        const first = digits.length;
        for (let i = 0; i < sizes.length; i++) digits.push(0);
        for (let i = sizes.length - 1; i >= 0; number = Math.floor(number / sizes[i--]))
          digits[first + i] = (number % sizes[i]) | 0;
      }
      return digits;
    }

    write(digits, bits, start) {
      if (this.isBinary) return digits.forEach((bit, i) => (bits[start + i] = bit));
      let next = 0;
      for (const { sizes, width } of this.groups) {
        let number = 0;
        for (const size of sizes) number = number * size + digits[next++];
        for (let i = width - 1; i >= 0; i--, number = Math.floor(number / 2)) bits[start + i] = number & 1;
        start += width;
      }
    }
  }

  // An outer code is {symbols, rate, decode}. `decode` takes the bits that were heard in place of `symbols`.

  function throughBlockCode(bytes, code, depth = 1) {
    const [message, word] = [Packing.ofMessage(code), Packing.ofCodeword(code)];
    const bits = inBlocks(unpackBits(bytes), depth * message.bits);
    const [words, size, corrects] = [bits.length / message.bits, word.bits, code.corrects];
    const coded = new Uint8Array(words * size);
    for (let i = 0; i < words; i++) word.write(code.encode(message.read(bits, i * message.bits)), coded, i * size);

    function decode(stream) {
      const heard = depth > 1 ? deinterleave(stream, depth, size) : stream;
      const [decoded, wordsByErrors] = [bits.slice(), range(size + 1).fill(0)];
      for (let i = 0; i < words; i++) {
        let errors = 0;
        for (let place = i * size, end = place + size; place < end; place++) errors += heard[place] ^ coded[place];
        wordsByErrors[errors]++;
        // The decoder never fails on t errors or fewer, so only the other words need its time.
        if (errors > corrects)
          message.write(code.decode(word.read(heard, i * size)).message, decoded, i * message.bits);
      }
      return { bytes: packBits(decoded).slice(0, bytes.length), wordsByErrors };
    }
    return { symbols: interleave(coded, depth, size), rate: message.bits / size, decode };
  }

  function throughReedSolomon(bytes, depth) {
    const [dataBytes, frameBytes] = [depth * (255 - reedSolomon.CHECKS), depth * 255];
    const data = inBlocks(bytes, dataBytes);
    const frames = range(data.length / dataBytes);
    const coded = new Uint8Array(frames.length * frameBytes);
    for (const i of frames)
      coded.set(reedSolomon.encodeFrame(data.subarray(i * dataBytes, (i + 1) * dataBytes), depth), i * frameBytes);

    function decode(stream) {
      const [heard, decoded] = [packBits(stream), new Uint8Array(data.length)];
      for (const i of frames) {
        const { frame } = reedSolomon.correctFrame(heard.subarray(i * frameBytes, (i + 1) * frameBytes), depth);
        decoded.set(frame.subarray(0, dataBytes), i * dataBytes);
      }
      return { bytes: decoded.slice(0, bytes.length) };
    }
    return { symbols: unpackBits(coded), rate: dataBytes / frameBytes, decode };
  }

  const withoutOuterCode = (bytes) => ({
    symbols: unpackBits(bytes),
    rate: 1,
    decode: (heard) => ({ bytes: packBits(heard) }),
  });

  const MARGIN_BITS = 128;
  /**
   * The convolutional code's symbols, with zeros before and after so that the ends are no worse off than the
   * middle.
   */
  function convolveWithMargins(bits) {
    const stream = new Uint8Array(bits.length + 2 * MARGIN_BITS);
    stream.set(bits, MARGIN_BITS);
    return convolve(stream);
  }
  const withoutMargins = (stream, perBit = 1) => stream.subarray(perBit * MARGIN_BITS, -perBit * MARGIN_BITS);

  /**
   * Encode some bytes once, to be received at many levels of noise.
   * `outer` is a block code, "reed-solomon" or nothing, interleaved to `depth`. The convolutional code may follow it.
   * Returns a function of Eb/N0 in dB for each bit of the bytes, and of noise with a standard deviation of 1.
   */
  function transmission(bytes, { outer, depth, convolutional }) {
    const coded = !outer
      ? withoutOuterCode(bytes)
      : outer === "reed-solomon"
        ? throughReedSolomon(bytes, depth)
        : throughBlockCode(bytes, outer, depth);
    if (!convolutional)
      return (ebn0Db, noise) =>
        coded.decode(hardDecisions(coded.symbols, noiseSigma(ebn0Db + decibels(coded.rate)), noise));
    const symbols = convolveWithMargins(coded.symbols);
    return (ebn0Db, noise) =>
      coded.decode(
        withoutMargins(
          decodeConvolutional(softDecisions(symbols, noiseSigma(ebn0Db + decibels(coded.rate / 2)), noise)),
        ),
      );
  }

  const [NUDGES, HOPELESS_CHANGE] = [8, 0.07];

  /**
   * Receive one frame, whose first `codedBytes` are Reed-Solomon words. `heard` and `mended` are the first pass.
   * If only some words decode, their bytes are certain, and Viterbi's algorithm is run again, held to them.
   * If none does, the levels are first nudged a little, which reverses the closest decisions and may save one.
   */
  function receiveFrame(soft, codedBytes, depth) {
    const pass = (levels, known) => packBits(withoutMargins(decodeConvolutional(levels, known))).slice(0, codedBytes);
    const heard = pass(soft);
    const first = reedSolomon.correctFrame(heard, depth);
    const [random, nudge] = [randomSource(0), Math.ceil(sum(soft.map(Math.abs)) / soft.length / 12)];
    let last = first;
    for (let tries = 0; tries < NUDGES && !sum(last.ok); tries++) {
      const attempt = pass(soft.map((level) => level + nudge * (Math.floor(3 * random()) - 1)));
      if (distance(attempt, heard) > HOPELESS_CHANGE * codedBytes) break;
      last = reedSolomon.correctFrame(attempt, depth);
    }
    for (let pinned = 0; pinned < sum(last.ok) && sum(last.ok) < depth;) {
      pinned = sum(last.ok);
      const known = new Int8Array(soft.length / 2).fill(-1);
      for (const [place, bit] of unpackBits(last.frame).entries())
        if (last.ok[(place >> 3) % depth]) known[MARGIN_BITS + place] = bit;
      last = reedSolomon.correctFrame(pass(soft, known), depth);
    }
    return {
      heard,
      mended: first.frame,
      neededRetry: last !== first,
      frame: last.ok.every(Boolean) ? last.frame : undefined,
    };
  }

  /** The usual CRC-32, which guards a frame's label. */
  function crc32(bytes) {
    let remainder = -1;
    for (const byte of bytes) {
      remainder ^= byte;
      for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 && 0xedb88320);
    }
    return ~remainder >>> 0;
  }

  Object.assign(Voyager.codes, {
    randomSource,
    gaussianNoise,
    decibels,
    noiseSigma,
    flipProbability,
    mapThreshold,
    errorProbability,
    wordFailureProbability,
    bpskWave,
    matchedFilter,
    pskConstellation,
    softDecisions,
    convolveWithMargins,
    withoutMargins,
    transmission,
    receiveFrame,
    crc32,
  });
}
