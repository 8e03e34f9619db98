// Plots, drawn as SVG at the size of the screen. A chapter may draw under and over the series, and add handles.
{
  const { range } = Voyager.codes;
  const { h, classes, commas, general, draggable } = Voyager.lesson;
  const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];

  const round = (number) => Math.round(number * 10) / 10;
  /** Path data through points [x, y]. A point that is not finite makes a gap. */
  function through(points) {
    const isShown = (point) => point && Number.isFinite(point[0] + point[1]);
    return points
      .map((point, i) => (isShown(point) ? `${isShown(points[i - 1]) ? "L" : "M"}${point.map(round)}` : ""))
      .join("");
  }
  /** Any number of dots, as one path. */
  const dots = (points, colour, size, more) =>
    h("path", {
      d: points.map((point) => `M${point.map(round)}h0`).join(""),
      stroke: colour,
      "stroke-width": size,
      "stroke-linecap": "round",
      ...more,
    });
  const label = (x, y, text, more) => h("text", { x: round(x), y: round(y), ...more }, text);
  const placed = (x, y) => `left: ${round(x)}px; top: ${round(y)}px`;
  /** Handles and buttons lie over the drawing as HTML, which takes touch and focus alike in every browser. */
  const stage = (width, height, description, drawing, over) =>
    h(
      "div",
      { class: "stage", style: `width: ${width}px` },
      h("svg", { width, height, role: "img", "aria-label": description }, drawing),
      over,
    );
  const handle = (x, y, look, slide) =>
    h("span", { class: classes("handle", look), style: placed(x, y), ...draggable(slide) });

  /** A legend, from entries [text, colour, style]. */
  const key = (entries) =>
    h(
      "div",
      { class: "key" },
      entries
        .filter(([text]) => text)
        .map(([text, colour, style]) => h("span", {}, h("i", { class: style, style: `color: ${colour}` }), text)),
    );

  function ticks([low, high], room, isWhole) {
    const rough = Math.max((high - low) / room, isWhole ? 1 : 0);
    const step = [1, 2, 5, 10]
      .map((times) => times * 10 ** Math.floor(Math.log10(rough)))
      .find((each) => each >= rough);
    return range(Math.floor(high / step + 1e-9) - Math.ceil(low / step - 1e-9) + 1).map(
      (i) => (Math.ceil(low / step - 1e-9) + i) * step,
    );
  }

  function extent(values, margin, least = 0) {
    const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
    const pad = Math.max((high - low || 1) * margin, least);
    return [low - pad, high + pad];
  }

  const powerOfTen = (exponent) =>
    Math.abs(exponent) < 4
      ? commas(10 ** exponent, Math.max(0, -exponent))
      : `10${[...String(exponent)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("")}`;
  const tickText = (value) => (Math.abs(value) >= 1000 ? commas(value) : general(+value.toFixed(9)).replace("-", "−"));

  function drawSeries({ style }, points, colour, scales) {
    const shown = points.filter(([x, y]) => Number.isFinite(x + y));
    if (style === "points") return dots(shown, colour, shown.length > 100 ? 3.5 : 12);
    if (style === "bars") {
      const width = Math.min(44, 0.78 * (scales.x(1) - scales.x(0)));
      // A bar of 1 beside a bar of thousands should still be seen.
      const bar = ([x, y]) =>
        `M${round(x)},${round(scales.y(0))}V${round(y < scales.y(0) ? Math.min(y, scales.y(0) - 2) : y)}`;
      return h("path", { d: shown.map(bar).join(""), stroke: colour, "stroke-width": round(width) });
    }
    const line = h("path", { class: classes("line", style), d: through(points), stroke: colour });
    return style === "measured" ? [line, dots(shown, colour, 7)] : line;
  }

  /**
   * Draw a Plot of blocks.py. It may also have xRange, yRange, height, and functions of the scales: under, over
   * and handles.
   */
  function plot(block, fullWidth) {
    const width = Math.floor(Math.min(fullWidth, block.square ? 440 : 780));
    const height = block.square ? width - 4 : (block.height ?? (block.log_y ? 320 : 240));
    const [left, right, top, bottom] = [width < 420 ? 40 : 50, width - 12, 24, height - 38];
    const lifted = (y) => (y == null || (block.log_y && y <= 0) ? NaN : block.log_y ? Math.log10(y) : y);
    const uprights = Object.entries(block.upright_lines ?? {});
    const xs = block.series.flatMap(({ x }) => x).filter((x) => x != null);
    const ys = block.series.flatMap(({ y }) => y.map(lifted)).filter(Number.isFinite);
    const hasBars = block.series.some(({ style }) => style === "bars");
    const xRange = block.xRange ?? extent([...xs, ...uprights.map(([, x]) => x)], 0.02, hasBars ? 0.7 : 0);
    const yRange = block.yRange ?? (hasBars ? [0, Math.max(1, ...ys) * 1.05] : extent(ys, 0.05));
    const linear =
      ([a, b], [c, d]) =>
      (value) =>
        c + ((value - a) * (d - c)) / (b - a);
    const scales = {
      x: linear(xRange, [left, right]),
      y: linear(yRange, [bottom, top]),
      left,
      right,
      top,
      bottom,
      xAt: linear([left, right], xRange),
      yAt: linear([bottom, top], yRange),
    };

    const isWholeX = block.wholeX ?? xs.every(Number.isInteger);
    let used = 0;
    const colours = block.series.map(({ style }) => (style === "faint" ? "#b9c0cc" : COLOURS[used++ % COLOURS.length]));
    const yTicks = ticks(yRange, (bottom - top) / 34, block.log_y || ys.every(Number.isInteger));
    const drawing = [
      h("path", { class: "grid", d: yTicks.map((y) => `M${left},${round(scales.y(y))}H${right}`).join("") }),
      h(
        "g",
        { class: "axis" },
        yTicks.map((y) => label(left - 6, scales.y(y), block.log_y ? powerOfTen(y) : tickText(y), { class: "end" })),
        ticks(xRange, (right - left) / (isWholeX ? 26 : 60), isWholeX).map((x) =>
          label(scales.x(x), bottom + 12, tickText(x)),
        ),
        label(2, 8, block.y_label, { class: "start" }),
        label((left + right) / 2, height - 8, block.x_label),
      ),
      // The inner picture clips whatever leaves the axes.
      h(
        "svg",
        {
          x: left,
          y: top - 6,
          width: right - left + 6,
          height: bottom - top + 8,
          viewBox: [left, top - 6, right - left + 6, bottom - top + 8],
        },
        h("g", {}, block.under?.(scales)),
        block.series.map((series, i) =>
          drawSeries(
            series,
            series.x.map((x, j) => [scales.x(x ?? NaN), scales.y(lifted(series.y[j]))]),
            colours[i],
            scales,
          ),
        ),
        uprights.map(([, x]) => h("path", { class: "upright", d: `M${round(scales.x(x))},${top}V${bottom}` })),
        h("g", {}, block.over?.(scales)),
      ),
    ];
    const keys = [
      ...block.series.map((series, i) => [series.label, colours[i], series.style]),
      ...uprights.map(([text]) => [text, "#1b2230", "dashed"]),
      ...(block.keys ?? []),
    ];
    return [
      stage(width, height, `A plot of ${block.y_label} against ${block.x_label}`, drawing, block.handles?.(scales)),
      key(keys),
    ];
  }

  Object.assign(Voyager.lesson, { COLOURS, through, dots, label, placed, stage, handle, key, plot });
}
