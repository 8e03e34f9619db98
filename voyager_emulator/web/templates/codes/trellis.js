// Trellises, Viterbi's algorithm, and Voyager's convolutional code.
{
  const { range, sum, weight, toDigits, fromDigits } = Voyager.codes;

  // A trellis is a list of columns. A column is a list of branches {from, to, bit, symbols}.

  /** Keep only the branches that lie on a path from state 0 to state 0. */
  function trellisOf(length, branchesFrom) {
    const columns = [];
    for (let states = [0]; columns.length < length;) {
      columns.push(states.flatMap((state) => branchesFrom(state, columns.length)));
      states = [...new Set(columns.at(-1).map(({ to }) => to))].sort((a, b) => a - b);
    }
    for (let place = length - 1, ahead = new Set([0]); place >= 0; place--) {
      columns[place] = columns[place].filter(({ to }) => ahead.has(to));
      ahead = new Set(columns[place].map(({ from }) => from));
    }
    return columns;
  }

  /** Wolf's trellis of a binary block code. The state is the syndrome so far. */
  const wolfTrellis = (code) =>
    trellisOf(code.length, (from, place) =>
      [0, 1].map((bit) => ({ from, bit, symbols: [bit], to: from ^ (bit * fromDigits(code.checkColumns[place])) })),
    ).map((column) => column.sort((a, b) => a.bit - b.bit));

  /**
   * Viterbi's algorithm, with its working. `gain(branch, place)` is what a branch adds to a path's score.
   * `survivors[place]` maps each state to the best path into it, {score, branch}. On a tie the earlier branch wins.
   */
  function viterbi(trellis, gain) {
    const survivors = [new Map([[0, { score: 0 }]])];
    trellis.forEach((column, place) => {
      const best = new Map();
      for (const branch of column) {
        const score = survivors[place].get(branch.from).score + gain(branch, place);
        if (!best.has(branch.to) || score > best.get(branch.to).score) best.set(branch.to, { score, branch });
      }
      survivors.push(best);
    });
    const pathTo = (state, place) => {
      const { branch } = survivors[place].get(state);
      return branch ? [...pathTo(branch.from, place - 1), branch] : [];
    };
    return { survivors, pathTo, winner: pathTo(0, trellis.length) };
  }

  // The k = 7 code. A state is the six bits before this one, with the newest highest.
  const [MEMORY, STATES] = [6, 64];
  const parity = (bits) => weight(toDigits(bits, MEMORY + 1)) % 2;
  const SYMBOLS = range(2 * STATES).map((register) => [1 - parity(register & 0o133), parity(register & 0o171)]);

  const convolutionalTrellis = (bits) =>
    trellisOf(bits + MEMORY, (from) =>
      [0, 1].map((bit) => ({ from, bit, symbols: SYMBOLS[(bit << MEMORY) | from], to: ((bit << MEMORY) | from) >> 1 })),
    );

  /** Two symbols for each bit, starting from a register of zeros. */
  function convolve(bits) {
    const symbols = new Uint8Array(2 * bits.length);
    for (let place = 0, register = 0; place < bits.length; place++) {
      register = (bits[place] << MEMORY) | (register >> 1);
      symbols[2 * place] = SYMBOLS[register][0];
      symbols[2 * place + 1] = SYMBOLS[register][1];
    }
    return symbols;
  }

  // States 2i and 2i + 1 both lead to i and i + 32, by a pair of symbols or by its opposite: a butterfly.
  const PAIRS = Uint8Array.from(range(STATES / 2), (i) => fromDigits(SYMBOLS[2 * i]));
  const [paths, halfway, gains] = [new Int32Array(STATES), new Int32Array(STATES), new Int32Array(4)];
  const RULED_OUT = 1 << 26;

  /** One step for all 64 states. The larger of two numbers is found without a branch, which noise would make slow. */
  function advance(before, after, first, second) {
    gains[0] = (-first - second) << MEMORY;
    gains[1] = (second - first) << MEMORY;
    gains[2] = (first - second) << MEMORY;
    gains[3] = (first + second) << MEMORY;
    for (let i = 0; i < 32; i++) {
      const gain = gains[PAIRS[i]],
        even = before[2 * i],
        lead = (even - before[2 * i + 1]) | 0;
      const leadBy0 = (lead + gain + gain) | 0,
        leadBy1 = (lead - gain - gain) | 0;
      after[i] = even + gain - (leadBy0 & (leadBy0 >> 31));
      after[i + 32] = even - gain - (leadBy1 & (leadBy1 >> 31));
    }
  }

  /**
   * Viterbi's algorithm again, fast enough for a picture. `soft` has two whole numbers for each bit, positive for a 1.
   * `known` may hold bits that are already certain, with -1 for the others.
   *
   * A path is one number: its score, above six bits that say which state it was in at the last checkpoint. Checkpoints
   * are six steps apart, so the states at them spell out every bit, and no other decisions need to be stored.
   */
  function decodeConvolutional(soft, known) {
    const length = soft.length >> 1,
      checkpoints = Math.ceil(length / MEMORY);
    const padded = new Int16Array(2 * MEMORY * checkpoints),
      cameFrom = new Uint8Array(STATES * checkpoints);
    padded.set(soft);
    for (let state = 0; state < STATES; state++) paths[state] = STATES - 1 - state;
    for (let checkpoint = 0, next = 0; checkpoint < checkpoints; checkpoint++) {
      for (let steps = 0; steps < MEMORY; steps += 2, next += 4) {
        advance(paths, halfway, padded[next], padded[next + 1]);
        advance(halfway, paths, padded[next + 2], padded[next + 3]);
      }
      const datum =
        (known ? ruleOut(known.subarray(MEMORY * checkpoint, MEMORY * (checkpoint + 1))) : paths[0]) & -STATES;
      for (let state = 0; state < STATES; state++) {
        cameFrom[STATES * checkpoint + state] = ~paths[state] & (STATES - 1);
        paths[state] = ((paths[state] & -STATES) - datum) | (STATES - 1 - state);
      }
    }
    const bits = new Uint8Array(MEMORY * checkpoints);
    for (let checkpoint = checkpoints - 1, state = paths.indexOf(Math.max(...paths)); checkpoint >= 0; checkpoint--) {
      for (let age = 0; age < MEMORY; age++) bits[MEMORY * checkpoint + age] = (state >> age) & 1;
      state = cameFrom[STATES * checkpoint + state];
    }
    return bits.subarray(0, length);
  }

  /** Set back the states that contradict the last six known bits, and return the best path that is left. */
  function ruleOut(known) {
    const mask = sum([...known].map((bit, age) => +(bit >= 0) << age));
    const wanted = sum([...known].map((bit, age) => +(bit > 0) << age));
    for (let state = 0; state < STATES; state++) if ((state & mask) !== wanted) paths[state] -= RULED_OUT;
    return Math.max(...paths);
  }

  Object.assign(Voyager.codes, { MEMORY, wolfTrellis, convolutionalTrellis, viterbi, convolve, decodeConvolutional });
}
