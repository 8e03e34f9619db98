{
  const { InputError, range, entropy, huffman, stepBetween, compressedBitsPerPixel } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, label, stage, row, bytesOf, counted, quoted, fixed, signed, clamp, remembered, COLOURS } = lesson;

  /** The letters with their counts, the commonest first. */
  function countsOf(text) {
    const counts = new Map();
    for (const letter of text) counts.set(letter, (counts.get(letter) ?? 0) + 1);
    return new Map([...counts].sort((a, b) => b[1] - a[1]));
  }

  /** The tree after `made` joins. Leaves lie along one line, each above the bits that it has gained so far. */
  function tree({ root, joins }, made, fullWidth) {
    const heightOf = (node) => (node.branches ? 1 + Math.max(...node.branches.map(heightOf)) : 0);
    const [levels, pitch] = [heightOf(root), clamp(fullWidth / root.symbols.length, 18, 64)];
    const [rise, radius] = [levels > 5 ? 36 : 46, Math.min(15, pitch / 2 - 0.5)];
    const floor = 20 + rise * levels;
    const [lines, nodes] = [[], []];
    let leaves = 0;

    function place(node, word) {
      if (!node.branches) {
        const x = pitch * (leaves++ + 0.5);
        nodes.push(
          h("rect", { x: x - radius, y: floor - 14, width: 2 * radius, height: 28, rx: 5, fill: "#dfebf6" }),
          label(x, floor, node.symbols[0].trim() || "␣", { class: "mono now", style: "font-size: 16px" }),
          label(x, floor + 25, `×${node.count}`, { class: "later", style: "font-size: 11px" }),
          word.map((bit, i) =>
            label(x, floor + 44 + 14 * i, bit, { class: "mono now", style: `fill: ${COLOURS[bit]}` }),
          ),
        );
        return [x, floor - 14];
      }
      const age = joins.indexOf(node);
      const ends = node.branches.map((branch, bit) => place(branch, age < made ? [...word, bit] : word));
      const [x, y] = [(ends[0][0] + ends[1][0]) / 2, floor - rise * heightOf(node)];
      if (age >= made) return [x, y];
      ends.forEach(([endX, endY], bit) => {
        lines.push(h("path", { class: "line", d: `M${x},${y}H${endX}V${endY}`, stroke: COLOURS[bit] }));
        nodes.push(
          label(endX + (bit ? 7 : -7), y + 14, bit, { class: "mono", style: `fill: ${COLOURS[bit]}; font-size: 11px` }),
        );
      });
      nodes.push(
        h("circle", {
          cx: x,
          cy: y,
          r: Math.min(12, radius + 1),
          fill: age === made - 1 ? "#e8c36a" : "#fff",
          stroke: "#566074",
        }),
        label(x, y, node.count, { style: "font-size: 11px" }),
      );
      return [x, y];
    }
    place(root, joins.length ? [] : [0]);
    return stage(
      Math.floor(pitch * leaves),
      floor + 44 + 14 * Math.max(1, levels),
      `Huffman's tree after ${counted(made, "join")}`,
      [h("g", {}, lines), h("g", {}, nodes)],
    );
  }

  const pictureValues = remembered((picture, blockPixels, widthBits) => {
    const { pixels, width } = picture;
    const [greyCounts, stepCounts] = [range(256).fill(0), range(256).fill(0)];
    const shown = new Uint8ClampedArray(pixels.length - pixels.length / width);
    for (let i = 0, next = 0; i < pixels.length; i++) {
      greyCounts[pixels[i]]++;
      if (i % width === 0) continue;
      const step = stepBetween(pixels[i - 1], pixels[i]);
      stepCounts[step + 128]++;
      shown[next++] = 128 + 8 * step;
    }
    const sample = [...pixels.slice((pixels.length + width) / 2).slice(0, 10)];
    const detail = (counts) => `entropy ${fixed(entropy(counts), 2)} bits each`;
    return {
      steps: [
        row("pixels", sample),
        row(
          "steps",
          sample.map((grey, i) => (i ? signed(grey - sample[i - 1]) : " ")),
        ),
      ],
      views: [
        { ...picture, detail: detail(greyCounts) },
        { pixels: shown, width: width - 1, detail: detail(stepCounts) },
      ],
      shares: { series: [{ y: stepCounts.slice(128 - 12, 128 + 13).map((count) => (100 * count) / shown.length) }] },
      compressed: fixed(compressedBitsPerPixel(pixels, width, blockPixels, widthBits), 2),
    };
  });

  /** A new message shows its whole tree. */
  const joinsMade = ({ message, stepped }) =>
    stepped?.message === message ? stepped.joins : countsOf(message).size - 1;

  lesson.start({
    teach(choices) {
      const [letters, counts] = [[...choices.message], countsOf(choices.message)];
      const code = huffman(counts);
      const start = letters.slice(0, 8);
      return {
        tree: (width) => tree(code, joinsMade(choices), width),
        joins: code.joins
          .slice(0, choices.max_rows)
          .map(({ branches, count }, i) => [i + 1, ...branches.map(({ symbols }) => quoted(symbols.join(""))), count]),
        tables: counts.size > choices.max_rows ? "cut" : "whole",
        words: [...counts]
          .slice(0, choices.max_rows)
          .map(([letter, count]) => [
            quoted(letter),
            count,
            code.words.get(letter),
            choices.morse[letter.toUpperCase()] ?? "",
            fixed(Math.log2(letters.length / count), 2),
          ]),
        start: [
          row(
            "message",
            start.map((letter) => letter.trim() || "_"),
          ),
          row(
            "bits",
            start.map((letter) => code.words.get(letter)),
          ),
        ],
        coded: counted(code.bits, "bit"),
        plain: 8 * bytesOf(choices.message).length,
        entropy: fixed(entropy([...counts.values()]), 2),
        average: fixed(code.bits / letters.length, 2),
        ...pictureValues(choices.picture, choices.block_pixels, choices.width_bits),
      };
    },
    controls: {
      joins: lesson.slider(
        "Joins",
        (choices) => ({ max: countsOf(choices.message).size - 1, value: joinsMade(choices) }),
        (joins) => ({ stepped: { message: lesson.choices.message, joins } }),
        { isStepper: true },
      ),
    },
    checks: {
      exact(text) {
        const counts = countsOf(lesson.readMessage(text));
        if (counts.size < 2)
          throw new InputError(
            "With only one kind of letter there is no surprise at all, and nothing to send. Use at least two.",
          );
        const [average, least] = [huffman(counts).bits / [...text].length, entropy([...counts.values()])];
        return [
          average - least < 1e-9,
          `Huffman's code takes ${fixed(average, 3)} bits a letter, and the entropy is ${fixed(least, 3)}.`,
        ];
      },
    },
  });
}
