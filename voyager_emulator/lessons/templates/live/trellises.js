// Viterbi's algorithm part of the way through a trellis, for the two lessons that step through one.
{
  const { range } = Voyager.codes;
  const { h, through, dots, label, stage, counted } = Voyager.lesson;

  /**
   * The figure and the values of its hint, after `step` columns. `search` is what `viterbi` returned.
   * `headings` stand over the columns. `scoreText`, if it is given, writes each survivor's score beside its state.
   */
  function trellisValues(trellis, search, step, { states, headings, scoreText, stateText }) {
    const { survivors, pathTo } = search;
    const alive = [...survivors[step]].sort(([, a], [, b]) => b.score - a.score);
    const dropped = step ? trellis[step - 1].filter((branch) => survivors[step].get(branch.to).branch !== branch) : [];

    function draw(fullWidth) {
      const [width, height] = [Math.floor(Math.min(fullWidth, 780)), states > 8 ? 380 : 330];
      const [left, right, top, bottom] = [states > 8 ? 60 : 30, width - 22, 50, height - 28];
      const at = (place, state) => [
        left + ((right - left) * place) / trellis.length,
        bottom - ((bottom - top) * state) / (states - 1),
      ];
      const segment = (branch, place) => through([at(place, branch.from), at(place + 1, branch.to)]);
      const paths = (look, segments) => h("path", { class: `branches ${look}`, d: [...new Set(segments)].join("") });
      const leader = pathTo(alive[0][0], step);
      const drawing = [
        h(
          "g",
          { class: "axis" },
          range(states)
            .filter((state) => states <= 8 || state % 16 === 0 || state === states - 1)
            .map((state) => label(left - 12, at(0, state)[1], stateText(state), { class: "end" })),
          label(2, 30, "state", { class: "start" }),
        ),
        headings.map((text, place) =>
          label(at(place + 0.5, 0)[0], 12, text, {
            class: place === step - 1 ? "now" : place < step ? "" : "later",
            style: width < 400 && "font-size: 10px",
          }),
        ),
        paths(
          "unread",
          trellis.flatMap((column, place) => column.map((branch) => segment(branch, place))),
        ),
        paths(
          "dropped",
          dropped.map((branch) => segment(branch, step - 1)),
        ),
        paths(
          "kept",
          alive.flatMap(([state]) => pathTo(state, step).map(segment)),
        ),
        paths(step === trellis.length ? "won" : "leading", leader.map(segment)),
        dots(
          alive.map(([state]) => at(step, state)),
          "#1b2230",
          states > 8 ? 4 : 9,
        ),
        h(
          "g",
          {},
          scoreText &&
            alive.map(([state, { score }]) =>
              label(at(step, state)[0], at(step, state)[1] - 13, scoreText(score), { class: "score" }),
            ),
        ),
        h(
          "g",
          {},
          leader.map(({ bit }, place) => label(at(place + 0.5, 0)[0], height - 9, bit, { class: "now" })),
        ),
      ];
      return stage(width, height, `The trellis after ${counted(step, "step")}`, drawing);
    }
    return { trellis: draw, kept: counted(alive.length, "path"), dropped: counted(dropped.length, "path") };
  }

  Voyager.lesson.trellisValues = trellisValues;
}
