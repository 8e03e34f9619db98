{
  const {
    range,
    sum,
    differences,
    distance,
    toDigits,
    decibels,
    gaussianNoise,
    randomSource,
    pskConstellation,
    bpskWave,
    matchedFilter,
  } = Voyager.codes;
  const { noiseSigma, flipProbability, mapThreshold, errorProbability } = Voyager.codes;
  const { lesson } = Voyager;
  const {
    h,
    classes,
    through,
    dots,
    placed,
    handle,
    row,
    counted,
    asText,
    fixed,
    signed,
    general,
    percent,
    odds,
    remembered,
    COLOURS,
  } = lesson;
  const [BITS, SAMPLES, SMOOTH] = [8, 8, 32];
  const [SYMBOLS_COUNTED, SYMBOLS_DRAWN] = [60000, 600];

  const smoothWave = (bits) => bits.flatMap((bit) => bpskWave(bit, SMOOTH));
  const times = range(BITS * SMOOTH).map((i) => i / SMOOTH);

  /** The noise between its samples, along a Catmull-Rom curve, so that it looks like the voltage that it stands for. */
  const smoothNoise = (noise) =>
    times.map((time) => {
      const [whole, t] = [Math.floor(time * SAMPLES), (time * SAMPLES) % 1];
      const [a, b, c, d] = [-1, 0, 1, 2].map((offset) => noise[whole + offset] ?? 0);
      return b + (t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))) / 2;
    });

  /** A wave, with a button over each bit. */
  function wavePlot(voltages, reach, buttons, over) {
    return {
      series: [{ x: times, y: voltages }],
      xRange: [0, BITS],
      yRange: [-reach, 1.6 * reach],
      wholeX: true,
      over,
      under: ({ x, top, bottom }) =>
        range(BITS / 2).map((i) =>
          h("rect", { x: x(2 * i), y: top, width: x(1) - x(0), height: bottom - top, fill: "#0072b212" }),
        ),
      handles: ({ x, top }) =>
        buttons.map(({ face, look, name, pick }, place) =>
          h(
            "button",
            {
              class: classes("cell digit", look),
              style: placed(x(place + 0.5), top + 19),
              "aria-label": `${name} ${place + 1}: ${face}`,
              onclick: () => pick(place),
            },
            face,
          ),
        ),
    };
  }

  function noisyWave({ secret, noise, guesses, ebn0, isRevealed }) {
    const sigma = noiseSigma(ebn0) * Math.sqrt(SAMPLES / 2);
    const levels = secret.map((bit, place) =>
      matchedFilter(bpskWave(bit, SAMPLES).map((sample, i) => sample + sigma * noise[SAMPLES * place + i])),
    );
    const decided = levels.map((level) => +(level > 0));
    const pick = (place) => lesson.set({ guesses: guesses.map((guess, i) => (i === place ? +(guess === 0) : guess)) });
    const buttons = guesses.map((face, place) => ({
      face,
      pick,
      name: "Your guess at bit",
      look: isRevealed && face !== "?" && `marked ${face === secret[place] ? "good" : "bad"}`,
    }));
    const [clean, hiss] = [smoothWave(secret), smoothNoise(noise)];
    const answer = ({ x, y }) =>
      h("path", {
        class: "line",
        stroke: COLOURS[1],
        d: through(clean.map((voltage, i) => [x(times[i]), y(voltage)])),
      });
    const wave = wavePlot(
      clean.map((voltage, i) => voltage + sigma * hiss[i]),
      1.2 + 2.6 * sigma,
      buttons,
      isRevealed ? answer : undefined,
    );
    return {
      noisy_wave: { ...wave, height: 290, keys: isRevealed ? [["as sent", COLOURS[1]]] : [] },
      levels: [
        row("sent", secret),
        row(
          "level",
          levels.map((level) => signed(level, 2)),
        ),
        row("guess", decided, counted(distance(decided, secret), "error"), differences(decided, secret)),
      ],
    };
  }

  /** The two bell curves, each as tall as its bit is common, with the tails beyond the line shaded. */
  function bells(sigma, threshold, shareOf0) {
    const reach = Math.max(3, 1 + 3 * sigma);
    const levels = range(241).map((i) => reach * (i / 120 - 1));
    const height = (bit, level) =>
      ((bit ? 1 - shareOf0 : shareOf0) / Math.max(shareOf0, 1 - shareOf0)) *
      Math.exp(-((level - (2 * bit - 1)) ** 2) / (2 * sigma ** 2));
    const tail = (bit, { x, y }) => {
      const part = bit
        ? [...levels.filter((level) => level < threshold), threshold]
        : [threshold, ...levels.filter((level) => level > threshold)];
      const outline = [
        [x(part[0]), y(0)],
        ...part.map((level) => [x(level), y(height(bit, level))]),
        [x(part.at(-1)), y(0)],
      ];
      return h("path", { d: through(outline), fill: COLOURS[bit], opacity: 0.4 });
    };
    return {
      series: [0, 1].map((bit) => ({ x: levels, y: levels.map((level) => height(bit, level)) })),
      upright_lines: { "dividing line": threshold },
      xRange: [-reach, reach],
      yRange: [0, 1.15],
      under: (scales) => [0, 1].map((bit) => tail(bit, scales)),
      handles: ({ x, xAt, top }) =>
        handle(x(threshold), top, "plain", {
          label: "The dividing line",
          value: threshold,
          min: -3,
          max: 3,
          step: 0.02,
          at: xAt,
          move: (to) => lesson.set({ threshold: to }),
        }),
    };
  }

  const scatter = remembered((seed) => gaussianNoise(2 * SYMBOLS_COUNTED, seed));
  const constellation = remembered((ebn0, bitsEach, seed) => {
    const [count, noise, sigma] = [2 ** bitsEach, scatter(seed), noiseSigma(ebn0 + decibels(bitsEach))];
    const points = pskConstellation(count);
    const bitsApart = range(count).map((difference) => sum(toDigits(difference, bitsEach)));
    const drawn = [[], []];
    let wrongBits = 0;
    for (let i = 0; i < SYMBOLS_COUNTED; i++) {
      const x = points[i % count][0] + sigma * noise[2 * i],
        y = points[i % count][1] + sigma * noise[2 * i + 1];
      // The nearest point is the one nearest in angle.
      const step = Math.round((Math.atan2(-y, -x) * count) / (2 * Math.PI)) & (count - 1);
      const wrong = bitsApart[step ^ (step >> 1) ^ (i % count)];
      wrongBits += wrong;
      if (i < SYMBOLS_DRAWN) drawn[+(wrong > 0)].push([x, y]);
    }
    const border = (step, { x, y }) =>
      through([
        [x(0), y(0)],
        [x(4 * Math.cos((Math.PI * (2 * step + 1)) / count)), y(4 * Math.sin((Math.PI * (2 * step + 1)) / count))],
      ]);
    return {
      crowded_wrong: percent(wrongBits / (bitsEach * SYMBOLS_COUNTED), 2),
      constellation: {
        series: [],
        xRange: [-2.2, 2.2],
        yRange: [-2.2, 2.2],
        keys: [
          ["sent", "#1b2230", "points"],
          ["received", COLOURS[0], "points"],
          ["mistaken", COLOURS[1], "points"],
        ],
        under: (scales) =>
          h("path", {
            stroke: "#8a94a6",
            d: range(count)
              .map((step) => border(step, scales))
              .join(""),
          }),
        over({ x, y }) {
          const scaled = (list) => list.map((point) => [x(point[0]), y(point[1])]);
          return [
            drawn.map((list, i) => dots(scaled(list), COLOURS[i], 4, { opacity: 0.7 })),
            dots(scaled(points), "#fff", 15),
            dots(scaled(points), "#1b2230", 10),
          ];
        },
      },
    };
  });

  const noGuesses = range(BITS).map(() => "?");
  lesson.start({
    choices: { threshold: 0, zeros: 50, guesses: noGuesses },
    teach(choices) {
      const { ebn0, threshold, zeros, common_zero, bits_each } = choices;
      const [bits, sigma, flip] = [lesson.messageBits(choices, BITS), noiseSigma(ebn0), flipProbability(ebn0)];
      const moved = mapThreshold(sigma, common_zero);
      const pick = (place) => lesson.set({ message: asText(lesson.stepped(bits, place)) });
      return {
        bits: asText(bits),
        clean_wave: {
          ...wavePlot(
            smoothWave(bits),
            1.3,
            bits.map((face) => ({ face, pick, name: "Bit" })),
          ),
          height: 230,
        },
        ...noisyWave(choices),
        sigma: fixed(sigma, 2),
        bells: bells(sigma, threshold, zeros / 100),
        threshold: fixed(threshold, 2),
        wrong_here: percent(errorProbability(threshold, sigma, zeros / 100), 2),
        flip: general(flip, 3),
        odds: odds(flip),
        moved: fixed(moved, 2),
        moved_error: general(errorProbability(moved, sigma, common_zero), 3),
        shifts: 2 ** bits_each,
        bits_each: counted(bits_each, "bit"),
        two_wrong: percent(flip, 2),
        ...constellation(ebn0, bits_each, choices.seed),
        pictures: [0, 3, 6].map((more) => ({
          ...lesson.receivedPanel(choices, `+${more}`, choices.compared[0], ebn0 + more),
          title: `${general(+(ebn0 + more).toFixed(6))} dB`,
        })),
      };
    },
    newNoise(seed) {
      document.querySelector(".reveal").open = false;
      const secret = toDigits(Math.floor(2 ** BITS * randomSource(-seed)()), BITS);
      return { secret, noise: [...gaussianNoise(BITS * SAMPLES, seed)], guesses: noGuesses, isRevealed: false };
    },
    controls: {
      zeros: lesson.sliderFor("zeros", "Share of 0s", { min: 5, max: 95, step: 5 }, { show: (share) => `${share}%` }),
      bits_each: lesson.sliderFor("bits_each", "Shifts", { min: 1, max: 4 }, { show: (bits) => String(2 ** bits) }),
    },
  });
}
