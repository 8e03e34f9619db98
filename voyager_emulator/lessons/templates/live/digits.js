// Words, one under another, laid out to fit the screen.
{
  const { range } = Voyager.codes;
  const { h, classes, clamp, draggable } = Voyager.lesson;
  const [GAP_PX, LETTER_PX, FINGER_PX] = [6, 7.6, 22];

  const longest = (texts) => Math.max(0, ...texts.map((text) => String(text).length));
  const hasGapBefore = (block, place) =>
    place > 0 && (place === block.checks_from || (block.group && place % block.group === 0));

  /** Notes go beside the rows if there is room, or else under them. If even the labels do not fit, they go above. */
  function layOut(block, length, width) {
    const { rows } = block;
    const letters = longest(rows.flatMap((row) => [...row.cells]));
    const isTouched = rows.some((row) => row.pick) && !block.burst;
    const least = Math.max(isTouched ? FINGER_PX : 0, 7.6 * letters + 2);
    const most = Math.max(isTouched ? 40 : 28, 11 * letters + 12);
    const labels = LETTER_PX * longest([...rows.map((row) => row.label), block.numbered ? block.ruler_label : ""]) + 8;
    // Notes change as the reader plays, and the layout should not change with them.
    const notes =
      longest(rows.map((row) => row.note)) && LETTER_PX * Math.max(12, longest(rows.map((row) => row.note))) + 10;
    const gaps = GAP_PX * range(length).filter((place) => hasGapBefore(block, place)).length;
    const fit = (taken, count = length) =>
      Math.min(most, (width - taken - (gaps * count) / length) / count - (isTouched ? 2 : 1));
    if (fit(labels + notes) >= Math.max(least, 18))
      return { shape: "beside", cell: fit(labels + notes), perLine: length };
    if (fit(labels) >= least) return { shape: "under", cell: fit(labels), perLine: length };
    // Cells that are too small for a finger are split over several lines.
    const lines = isTouched
      ? range(length).find((more) => fit(0, Math.ceil(length / (more + 1))) >= least) + 1 || 1
      : 1;
    const perLine = lines > 1 ? 2 * Math.ceil(length / lines / 2) : length;
    return { shape: "above", cell: Math.max(least - 2, fit(0, perLine)), perLine };
  }

  function cell(block, row, place, isFirst) {
    const face = String(row.cells[place] ?? " ");
    const look = classes(
      "cell",
      face !== " " && "digit",
      row.marked.includes(place) && `marked ${row.tone}`,
      row.looks?.[place],
      block.checks_from != null && place >= block.checks_from && "check",
      (face === "0" || face === ".") && "zero",
      !isFirst && hasGapBefore(block, place) && "gapped",
    );
    if (!row.pick || place >= (row.pickable ?? Infinity)) return h("span", { class: look }, face);
    return h(
      "button",
      { class: look, "aria-label": `${row.label}, position ${place + 1}: ${face}`, onclick: () => row.pick(place) },
      face,
    );
  }

  /** A bar under the places from `first` to `last`, which can be dragged along the row. */
  function burstHandle({ first, last, move }, length, cellPx) {
    const slide = draggable({
      label: "Where the burst starts",
      value: first + 1,
      min: 1,
      max: length - (last - first),
      at: (x) => x / (cellPx + 2),
      move: (to) => move(to - 1),
    });
    return h("span", { class: "burst", style: `grid-column: ${first + 2} / ${last + 3}`, ...slide }, "‹ ›");
  }

  function digits(block, width) {
    if (!block.rows.length) return [];
    const length = Math.max(...block.rows.map((row) => [...row.cells].length));
    const { shape, cell: cellPx, perLine } = layOut(block, length, width);
    return range(Math.ceil(length / perLine)).map((line) => {
      const places = range(length).slice(line * perLine, (line + 1) * perLine);
      const isLast = places.at(-1) === length - 1;
      const number = (place, i) =>
        h(
          "span",
          { class: classes("cell", i && hasGapBefore(block, place) && "gapped") },
          cellPx > 13 || place < 9 || place % 2 ? place + 1 : "",
        );
      const ruler =
        block.numbered &&
        h("div", { class: "word ruler" }, h("span", { class: "label" }, block.ruler_label), places.map(number));
      const rows = block.rows.map((row) =>
        h(
          "div",
          { class: "word" },
          h(
            "span",
            { class: "label" },
            row.label,
            shape === "above" && isLast && row.note && h("span", { class: "note" }, row.note),
          ),
          places.map((place, i) => cell(block, row, place, i === 0)),
          shape !== "above" && row.note && h("span", { class: "note" }, row.note),
        ),
      );
      const fontPx = clamp(
        (1.45 * cellPx) / longest(block.rows.flatMap((row) => [...row.cells])),
        11,
        cellPx > 30 ? 19 : 16,
      );
      const style = `--cell: ${cellPx.toFixed(1)}px; --places: ${places.length}; --face: ${fontPx.toFixed(1)}px`;
      const isTouched = block.rows.some((row) => row.pick) && !block.burst;
      return h(
        "div",
        { class: classes("words", shape, isTouched && "touched"), style },
        ruler,
        rows,
        block.burst && burstHandle(block.burst, length, cellPx),
      );
    });
  }

  Voyager.lesson.digits = digits;
}
