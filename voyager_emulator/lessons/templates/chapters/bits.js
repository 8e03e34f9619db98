{
  const { InputError, toDigits } = Voyager.codes;
  const { lesson } = Voyager;
  const { row, bytesOf, quoted, commas, general, percent, duration, remembered } = lesson;
  const RATES_BPS = [40, 160, 600, 1400, 7200, 21600, 44800, 115200];
  const [HOUR_S, YEAR_S] = [3600, 365.25 * 86400];

  function byteRow(label, byte, pick) {
    const worths = [128, 64, 32, 16, 8, 4, 2, 1].filter((worth) => byte & worth);
    return row(label, toDigits(byte, 8), worths.length > 1 ? `${worths.join(" + ")} = ${byte}` : String(byte), [], {
      pick,
    });
  }

  function withBitFlipped(bytes, index, place) {
    const changed = bytes.map((byte, i) => (i === index ? byte ^ (128 >> place) : byte));
    const message = new TextDecoder().decode(changed);
    if (!/[\p{Cc}\uFFFD]/u.test(message)) return { message };
    throw new InputError(
      `That makes ${changed[index]}, which is no letter by itself. Those of English run from 32, a space, to 126. Others take several bytes.`,
    );
  }

  function fittingRow({ rate, memory_bytes, frames }, name, size) {
    const [share, thousands] = [size / memory_bytes, Math.floor((String(size).length - 1) / 3)];
    const time = (bits) => (bits / rate >= YEAR_S ? `${commas(bits / rate / YEAR_S, 1)} years` : duration(bits / rate));
    return [
      name,
      `${general(size / 1000 ** thousands, 4)} ${["B", "kB", "MB", "GB"][thousands]}`,
      share <= 1 ? `yes (${percent(share, 1)})` : `no (${commas(share, +(share < 10))}×)`,
      time(8 * size),
      ...frames.map((frame) => time(Math.ceil(size / frame.bytes) * frame.bits)),
    ];
  }

  const dimmed = remembered(({ pixels, width }, lines) => {
    const top = (pixels.length / width - lines) >> 1;
    return {
      width,
      pixels: pixels.map((grey, i) => (i >= top * width && i < (top + lines) * width ? grey : grey / 6)),
    };
  });

  lesson.start({
    teach(choices) {
      const [bytes, { pixels, width }] = [bytesOf(choices.message), choices.picture];
      return {
        letters: [...bytes.slice(0, 4)].map((byte, i) =>
          byteRow(byte < 128 ? quoted(String.fromCharCode(byte)) : "", byte, (place) =>
            lesson.set(() => withBitFlipped(bytes, i, place)),
          ),
        ),
        pixels: [9, width / 4 - 1, width / 2 - 1].map((x) => byteRow(`pixel ${x + 1}`, pixels[pixels.length / 2 + x])),
        held: [choices.picture, dimmed(choices.picture, choices.lines_held)],
        rate: commas(choices.rate),
        time: duration((8 * pixels.length) / choices.rate),
        fitting: [["your message", bytes.length], ...choices.everyday_bytes].map(([name, size]) =>
          fittingRow(choices, name, size),
        ),
      };
    },
    controls: {
      rate: lesson.slider(
        "Rate",
        ({ rate }) => ({ max: RATES_BPS.length - 1, value: RATES_BPS.indexOf(rate) }),
        (i) => ({ rate: RATES_BPS[i] }),
        { show: (i) => `${commas(RATES_BPS[i])} bit/s` },
      ),
    },
    checks: {
      song(text, { song_s }) {
        const unitsS = { s: 1, m: 60, h: HOUR_S, d: 24 * HOUR_S, w: 168 * HOUR_S, y: YEAR_S };
        const tidy = text
          .toLowerCase()
          .replace(/,(?=\d{3})/g, "")
          .replace(",", ".");
        const parts = [...tidy.matchAll(/(\d*\.?\d+)\s*(mo|[a-z]?)/g)].map(
          ([, number, unit]) => number * unitsS[unit || "h"],
        );
        const seconds = Voyager.codes.sum(parts);
        if (!parts.length || Number.isNaN(seconds)) throw new InputError("Give a time, like 5 hours or 3 days.");
        const isRight = Math.abs(seconds / song_s - 1) <= 0.16;
        return [
          isRight,
          isRight
            ? ""
            : `It takes ${seconds < song_s ? "longer" : "less"} than ${duration(seconds)}. Remember that a byte is 8 bits.`,
        ];
      },
    },
  });
}
