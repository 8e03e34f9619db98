// Saying it in fewer bits: entropy, Huffman's code and Voyager's picture compressor.
{
  const { sum } = Voyager.codes;

  /** The average surprise in bits, from how often each symbol comes. */
  function entropy(counts) {
    const total = sum(counts);
    return sum(counts.filter(Boolean).map((count) => (count / total) * Math.log2(total / count)));
  }

  /** Huffman's code for a Map of counts. `joins` are the tree's forks in the order made, and the last is its root. */
  function huffman(counts) {
    const groups = [...counts].map(([symbol, count]) => ({ symbols: [symbol], count }));
    const words = new Map([...counts.keys()].map((symbol) => [symbol, counts.size > 1 ? "" : "0"]));
    const joins = [];
    while (groups.length > 1) {
      // The sort is stable, so of two equal groups the older is taken first.
      const branches = groups.sort((a, b) => a.count - b.count).splice(0, 2);
      branches.forEach(({ symbols }, bit) => symbols.forEach((symbol) => words.set(symbol, bit + words.get(symbol))));
      joins.push({
        branches,
        symbols: branches.flatMap(({ symbols }) => symbols),
        count: branches[0].count + branches[1].count,
      });
      groups.push(joins.at(-1));
    }
    return {
      words,
      joins,
      root: groups[0],
      bits: sum([...counts].map(([symbol, count]) => count * words.get(symbol).length)),
    };
  }

  /** The step from one grey level to the next, from -128 to 127. It wraps round, as the bytes do. */
  const stepBetween = (before, after) => ((after - before) << 24) >> 24;

  /** The bits that the compressor spends on a pixel. Each block of steps gets the width that its largest needs. */
  function compressedBitsPerPixel(pixels, width, blockPixels, widthBits) {
    let bits = 0;
    for (let y = 0; y < pixels.length / width; y++) {
      const line = pixels.slice(y * width, (y + 1) * width);
      if (y % 2) line.reverse();
      for (let start = 0; start < width; start += blockPixels) {
        let largest = 1;
        for (let x = Math.max(start, 1); x < start + blockPixels; x++) {
          const fall = stepBetween(line[x], line[x - 1]);
          largest = Math.max(largest, fall < 0 ? -2 * fall - 1 : 2 * fall);
        }
        bits += widthBits + blockPixels * (32 - Math.clz32(largest));
      }
    }
    return bits / pixels.length;
  }

  Object.assign(Voyager.codes, { entropy, huffman, stepBetween, compressedBitsPerPixel });
}
