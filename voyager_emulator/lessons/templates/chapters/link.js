// Python flew the first message on the emulated craft. A new one takes its place in that same frame.
{
  const { range, sum, distance, differences, unpackBits, decibels, noiseSigma, gaussianNoise, crc32, reedSolomon } =
    Voyager.codes;
  const { convolveWithMargins, withoutMargins, softDecisions, receiveFrame } = Voyager.codes;
  const { lesson } = Voyager;
  const { row, bytesOf, counted, listed, fixed, percent, remembered, given } = lesson;
  const [, , [, [messageStart]], , [, [checksStart, checksEnd]]] = given.parts;
  const [labelStart, LENGTH_BYTE, CRC_BYTES] = [messageStart - given.label_bytes, 10, 4];

  /** The frame with a message in it: its length in the label, the label's CRC, and the Reed-Solomon checks. */
  const frameOf = remembered((message) => {
    const [frame, bytes] = [new Uint8Array(given.frame), bytesOf(message)];
    const view = new DataView(frame.buffer);
    frame.fill(0, messageStart, checksStart).set(bytes, messageStart);
    view.setUint16(labelStart + LENGTH_BYTE, Math.ceil(bytes.length / 2));
    view.setUint32(messageStart - CRC_BYTES, crc32(frame.subarray(labelStart, messageStart - CRC_BYTES)));
    frame.set(reedSolomon.encodeFrame(frame.subarray(0, checksStart), given.depth));
    return frame;
  });

  function partsOf(frame, size) {
    const edges = given.parts.map(([, [start]], i) => (i === 3 ? messageStart + size : start));
    return given.parts.map(([name], i) => {
      const part = [...frame.slice(edges[i], edges[i + 1])];
      return [
        name,
        part.length,
        part
          .slice(0, 6)
          .map((byte) => byte.toString(16).padStart(2, "0").toUpperCase())
          .join(" ") + (part.length > 6 ? " …" : ""),
      ];
    });
  }

  function errorMap(isWrong, noun, perDot = 1) {
    const pixels = new Uint8Array(8 * given.frame.length);
    isWrong.forEach((wrong, i) => (pixels[Math.floor(i / perDot)] |= wrong && 255));
    return { pixels, width: given.map_width, detail: counted(sum(isWrong), noun) };
  }

  /** Counts of the levels of one kind of symbol, scaled as the station scales them: to a root mean square of 1. */
  function histogram(soft, symbols, bit) {
    const rms = Math.sqrt(sum([...soft].map((level) => level * level)) / soft.length);
    const { edges } = given;
    const counts = edges.slice(1).fill(0);
    soft.forEach((level, i) => {
      const bin = Math.floor((level / rms - edges[0]) / (edges[1] - edges[0]));
      if (symbols[i] === bit && bin in counts) counts[bin]++;
    });
    return { y: counts };
  }

  const fly = remembered((message, ebn0, seed) => {
    const frame = frameOf(message);
    const stream = convolveWithMargins(unpackBits(frame));
    const softStream = softDecisions(stream, noiseSigma(ebn0 + decibels(1 / 2)), gaussianNoise(stream.length, seed));
    const [symbols, soft] = [stream, softStream].map((each) => withoutMargins(each, 2));
    const rounded = symbols.map((_, i) => soft[i] > 0);
    const result = receiveFrame(softStream, checksEnd, given.depth);
    const wrongBits = (bytes) => unpackBits(bytes.map((byte, i) => byte ^ frame[i]));
    const [sent, heard] = [symbols, rounded].map((each) => [...each.slice(16 * messageStart, 16 * (messageStart + 1))]);
    const size = bytesOf(message).length;
    return {
      parts: partsOf(frame, size),
      symbols: [
        row("sent", sent),
        row("rounded", heard, counted(distance(sent, heard), "error"), differences(sent, heard)),
      ],
      bells: { series: [0, 1].map((bit) => histogram(soft, symbols, bit)) },
      flipped: percent(distance(symbols, rounded) / symbols.length, 1),
      level: fixed(ebn0, 1),
      wrong_bytes: listed(
        range(given.depth).map(
          (word) => differences(result.heard, frame).filter((place) => place % given.depth === word).length,
        ),
      ),
      maps: [
        errorMap(
          symbols.map((symbol, i) => symbol ^ rounded[i]),
          "wrong symbol",
          2,
        ),
        errorMap(wrongBits(result.heard), "wrong bit"),
        errorMap(wrongBits(result.mended), "wrong bit"),
      ],
      verdict: !result.frame ? "lost" : result.neededRetry ? "retried" : "corrected",
      printed: result.frame ? [[new TextDecoder().decode(result.frame.slice(messageStart, messageStart + size))]] : [],
    };
  });

  lesson.start({ teach: ({ message, ebn0, seed }) => fly(message, ebn0, seed) });
}
