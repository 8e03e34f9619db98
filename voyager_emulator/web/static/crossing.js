// The strip between Earth and the craft: commands going out, and the signal coming home with its pictures.
"use strict";

(() => {
  const { artwork, colours, disc, line, widthOf, words, write } = Voyager;

  /** All that never moves is drawn once. */
  let backdrop = null;

  function drawBand(pen, left, right, y, ripple) {
    const width = Math.max(right - left, 0.3);
    const glow = pen.createLinearGradient(0, y - 0.8, 0, y + 0.8);
    for (const [at, alpha] of [
      [0, "00"],
      [0.5, "48"],
      [1, "00"],
    ])
      glow.addColorStop(at, colours.signal + alpha);
    pen.fillStyle = glow;
    pen.fillRect(left, y - 0.8, width, 1.6);
    const points = [];
    for (let x = left; x <= left + width; x += 0.07) {
      const taper = Math.min(1, 0.25 + 2 * Math.min(x - left, left + width - x));
      const phase = x + ripple;
      points.push([x, y + 0.4 * taper * Math.sin(9 * phase) * (0.72 + 0.28 * Math.sin(1.3 * phase))]);
    }
    line(pen, points, colours.signal, 0.1);
  }

  function drawCommands(pen, commands, left, right, upY, downY) {
    const taken = [];
    // The latest is named first, as it is the one that the user is looking for.
    for (const { label, share, left_s: wait, is_outward: isOutward } of commands.toReversed()) {
      const x = isOutward ? left + share * (right - left) : right - share * (right - left);
      const [y, way] = isOutward ? [upY, 1] : [downY, -1];
      if (isOutward) {
        const trail = pen.createLinearGradient(x - 5, 0, x, 0);
        trail.addColorStop(0, `${colours.gold}00`);
        trail.addColorStop(1, colours.gold);
        line(
          pen,
          [
            [Math.max(x - 5, left), y],
            [x, y],
          ],
          trail,
          0.22,
        );
        disc(pen, x, y, 0.62, `${colours.gold}30`);
      }
      const back = x - 0.3 * way;
      line(
        pen,
        [
          [back, y - 0.36],
          [x + 0.4 * way, y],
          [back, y + 0.36],
          [back, y - 0.36],
        ],
        colours.gold,
        0.12,
      );
      pen.fillStyle = isOutward ? colours.gold : colours.night;
      pen.fill();
      const text = isOutward
        ? `${label} · ${words.duration(wait)} to go`
        : `any effect of ${label} · ${words.duration(wait)}`;
      const style = { size: 0.9, bold: isOutward, colour: colours.gold };
      const half = widthOf(pen, text, style) / 2;
      const middle = 2 * half > right - left ? (left + right) / 2 : Voyager.clamp(x, left + half, right - half);
      if (taken.every((other) => other.y !== y || Math.abs(other.middle - middle) > other.half + half + 0.8)) {
        write(pen, text, middle, isOutward ? y - 1.05 : y + 1.15, style);
        taken.push({ middle, half, y });
      }
    }
  }

  /** The range and the light time, on one line if there is room between the Earth and the craft, or else on two. */
  function drawCaption(pen, rangeKm, lightTimeS, left, right, y) {
    const range = words.distance(rangeKm);
    const delay = lightTimeS < 10 ? `${lightTimeS.toFixed(2)} s` : words.duration(lightTimeS);
    const [middle, caption] = [(left + right) / 2, `${range}  ·  ${delay} at the speed of light`];
    const style = { size: 0.95, colour: colours.ink };
    const spare = right - left - widthOf(pen, caption, style);
    if (spare >= 0) write(pen, caption, middle, y, style);
    else {
      write(pen, range, middle, y - 0.55, { ...style, size: 0.85 });
      write(pen, `${delay} by light`, middle, y + 0.45, { ...style, size: 0.85 });
    }
    if (spare > 14) {
      write(pen, "commands →", left, y - 0.6, { align: "left", size: 0.78, colour: `${colours.gold}d0` });
      write(pen, "← telemetry", right, y + 0.3, { align: "right", size: 0.78, colour: `${colours.signal}d0` });
    }
  }

  /**
   * Draws the strip on a `Voyager.surface`, with the Earth `inset` from its left and the craft as far from its right.
   * Each of `traffic`'s bands and commands is placed by the share of its way that it has come. Returns a function that
   * gives the point of the telemetry's lane for such a share.
   */
  function drawCrossing({ pen, width, height, scale }, { inset, y, ripple }, traffic) {
    const [left, right] = [inset + 4.4, width - inset - 3.8];
    const [upY, downY] = [y - 1.4, y + 1.4];
    const along = (share) => right - share * (right - left);
    const layout = [width, height, scale, inset, y].join();
    if (backdrop?.layout !== layout && width && height) {
      const still = new OffscreenCanvas(pen.canvas.width, pen.canvas.height).getContext("2d");
      still.scale(scale, scale);
      artwork.drawStars(still, width, height);
      artwork.drawEarth(still, inset, y, 2.05);
      artwork.drawCraft(still, right + 1.5, y - 0.1);
      still.setLineDash([0.12, 0.45]);
      line(
        still,
        [
          [left, upY],
          [right, upY],
        ],
        `${colours.gold}70`,
        0.08,
      );
      line(
        still,
        [
          [left, downY],
          [right, downY],
        ],
        `${colours.signal}70`,
        0.08,
      );
      backdrop = { layout, canvas: still.canvas };
    }
    if (backdrop) pen.drawImage(backdrop.canvas, 0, 0, width, height);
    if (traffic) {
      drawCaption(pen, traffic.range_km, traffic.light_time_s, left, right, y - 0.2);
      for (const [front, back] of traffic.bands) drawBand(pen, along(front), along(back), downY, ripple);
      drawCommands(pen, traffic.commands, left, right, upY, downY);
    }
    return (share) => [along(share), downY];
  }

  Voyager.drawCrossing = drawCrossing;
})();
