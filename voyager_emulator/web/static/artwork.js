// The stars, the Earth and the craft of the strip between them, drawn in rem.
"use strict";

(() => {
  const { disc, line } = Voyager;

  let seed = 1977;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const STARS = Array.from({ length: 190 }, () => [random(), random(), random() ** 3]);

  function drawStars(pen, width, height) {
    for (const [x, y, brightness] of STARS) {
      disc(pen, x * width, y * height, 0.03 + 0.04 * brightness, `rgb(210 225 255 / ${0.18 + 0.5 * brightness})`);
    }
  }

  const LAND = new Path2D(
    "M-.86-.52-.62-.74-.3-.8-.2-.66-.02-.7.08-.52-.1-.36-.16-.16-.3-.18-.34-.06-.16.06 0 .04.22.14.42.28.32.5" +
      ".14.66.04.92-.08.88-.06.5-.2.26-.18.14-.46-.04-.64-.26-.68-.48Z " +
      "M.14-.9.38-.86.3-.68.18-.72Z M.74-.3.92-.42 1-.1.98.2.84.1.7-.06Z",
  );

  function drawEarth(pen, x, y, radius) {
    pen.save();
    pen.translate(x, y);
    pen.scale(radius, radius);
    const air = pen.createRadialGradient(0, 0, 0.95, 0, 0, 1.3);
    air.addColorStop(0, "#5fb4ff70");
    air.addColorStop(1, "#5fb4ff00");
    disc(pen, 0, 0, 1.3, air);
    drawDish(pen);
    disc(pen, 0, 0, 1, "#2a74d0");
    pen.clip();
    pen.fillStyle = "#69b57c";
    pen.fill(LAND);
    pen.lineCap = "round";
    for (const [left, top, length] of [
      [-0.85, 0.25, 0.45],
      [0.2, -0.35, 0.4],
      [-0.55, 0.62, 0.3],
      [0.4, 0.58, 0.3],
      [-0.45, -0.52, 0.25],
    ]) {
      line(
        pen,
        [
          [left, top],
          [left + length, top - 0.05],
        ],
        "#ffffff80",
        0.08,
      );
    }
    const night = pen.createRadialGradient(-0.4, -0.45, 0.2, -0.2, -0.2, 1.4);
    night.addColorStop(0, "#ffffff20");
    night.addColorStop(0.55, "#03081830");
    night.addColorStop(1, "#030818e0");
    disc(pen, 0, 0, 1, night);
    pen.restore();
  }

  const DISH = new Path2D("M1.5-.42Q1.02 0 1.5.42Z");

  function drawDish(pen) {
    line(
      pen,
      [
        [0.95, -0.14],
        [1.28, 0],
        [0.95, 0.14],
      ],
      "#aab6cc",
      0.05,
    );
    line(
      pen,
      [
        [1.5, -0.3],
        [1.76, 0],
        [1.5, 0.3],
      ],
      "#aab6cc",
      0.025,
    );
    pen.fillStyle = "#e9eef8";
    pen.fill(DISH);
  }

  const ANTENNA = new Path2D("M0-1.25Q1.15 0 0 1.25Z");

  /** Seen from the side, with its antenna towards Earth on the left. */
  function drawCraft(pen, x, y) {
    pen.save();
    pen.translate(x, y);
    const metal = "#98a3ba";
    line(
      pen,
      [
        [0.9, 0.3],
        [4.3, 2.7],
      ],
      "#c9a75a",
      0.05,
    ); // The magnetometer's boom.
    for (const end of [
      [3.4, 0.5],
      [2.9, -1.5],
    ])
      line(pen, [[1, 0], end], "#6b7794", 0.025); // The whip antennas.
    for (const side of [0.7, 1])
      line(
        pen,
        [
          [side, -0.5],
          [0.95, -2.3],
        ],
        metal,
        0.04,
      );
    for (const side of [0.7, 1])
      line(
        pen,
        [
          [side, 0.5],
          [0.95, 1.5],
        ],
        metal,
        0.04,
      );
    const boxes = [
      [0.58, -0.62, 0.5, 1.24, "#3d465c"], // The bus.
      [0.68, -2.62, 0.55, 0.36, "#c5cddd"], // The scan platform and its cameras.
      [1.15, -2.56, 0.42, 0.15, "#e9eef8"],
      [0.76, -1.62, 0.34, 0.22, metal],
      ...[1.4, 1.8, 2.2].map((top) => [0.81, top, 0.28, 0.35, "#7d879e"]), // The generators.
    ];
    for (const [left, top, width, height, colour] of boxes) {
      pen.fillStyle = colour;
      pen.fillRect(left, top, width, height);
    }
    disc(pen, 0.84, 0.12, 0.17, "#f0c869"); // The record.
    line(
      pen,
      [
        [0.02, -0.8],
        [-0.72, 0],
        [0.02, 0.8],
      ],
      metal,
      0.04,
    );
    disc(pen, -0.72, 0, 0.11, "#e9eef8");
    const shade = pen.createLinearGradient(0, -1.2, 0.5, 1.2);
    shade.addColorStop(0, "#ffffff");
    shade.addColorStop(1, "#8f9ab3");
    pen.fillStyle = shade;
    pen.fill(ANTENNA);
    pen.beginPath();
    pen.ellipse(0, 0, 0.16, 1.25, 0, 0, 2 * Math.PI);
    pen.fillStyle = "#d5dcea";
    pen.fill();
    pen.restore();
  }

  Voyager.artwork = { drawStars, drawEarth, drawCraft };
})();
