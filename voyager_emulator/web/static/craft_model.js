// A simple model of a Voyager, in metres. Its antenna points along z, and its science boom along x.
"use strict";

(() => {
  const { add, cross, dot, into, outOf, subtract, unit } = Voyager.vectors;
  const [WHITE, BLANKET, METAL, GOLD] = [
    [244, 244, 238],
    [62, 66, 78],
    [168, 174, 186],
    [226, 180, 84],
  ];
  const PLATFORM = [3.35, 0, -0.35];
  const FEED = [0, 0, 1.45];
  const faces = [];
  const rods = [];

  /** Adds a surface of revolution about the line from `base` along `axis`. Each step is a distance and a radius. */
  function turned(base, axis, steps, sides, colour, hasEnds = true) {
    const first = unit(cross(axis, [0.3, 0.5, 0.8]));
    const axes = [first, cross(axis, first), axis];
    const rims = steps.map(([along, radius]) =>
      Array.from({ length: sides }, (_, side) => {
        const angle = (2 * Math.PI * side) / sides;
        return add(base, outOf(axes, [radius * Math.cos(angle), radius * Math.sin(angle), along]));
      }),
    );
    const addFace = (points) => {
      const normal = unit(cross(subtract(points[2], points[0]), subtract(points.at(-1), points[1])));
      faces.push({ points, normal, colour });
    };
    for (let step = 1; step < rims.length; step++) {
      for (let side = 0, next = 1; side < sides; side++, next = (side + 1) % sides)
        addFace([rims[step - 1][side], rims[step - 1][next], rims[step][next], rims[step][side]]);
    }
    if (hasEnds) [rims[0], rims.at(-1)].forEach(addFace);
  }

  /** Adds a thin rod, in pieces, so that each piece can be sorted by its own depth. */
  function rod(from, to, width, colour, pieces = 3) {
    const at = (piece) => add(from, subtract(to, from), piece / pieces);
    for (let piece = 0; piece < pieces; piece++) rods.push({ points: [at(piece), at(piece + 1)], width, colour });
  }

  turned(
    [0, 0, 0],
    [0, 0, 1],
    [
      [0, 0.02],
      [0.09, 0.75],
      [0.28, 1.35],
      [0.52, 1.83],
    ],
    24,
    WHITE,
    false,
  );
  turned(
    FEED,
    [0, 0, 1],
    [
      [-0.12, 0.3],
      [0.22, 0.07],
    ],
    10,
    WHITE,
  );
  turned(
    [0, 0, -0.62],
    [0, 0, 1],
    [
      [0, 0.92],
      [0.47, 0.92],
    ],
    10,
    BLANKET,
  );
  turned(
    [0, 0.9, -0.38],
    [0, 1, 0],
    [
      [0, 0.17],
      [0.03, 0.17],
    ],
    10,
    GOLD,
  ); // The record.
  turned(
    [2.1, 0, -0.62],
    [0, 0, 1],
    [
      [0, 0.2],
      [0.5, 0.2],
    ],
    6,
    METAL,
  );
  for (let leg = 0; leg < 3; leg++)
    rod([0.9 * Math.cos(2.09 * leg + 0.5), 0.9 * Math.sin(2.09 * leg + 0.5), 0.15], FEED, 0.035, METAL, 2);
  for (const y of [-0.3, 0.3]) {
    rod([0.85, y, -0.2], PLATFORM, 0.04, METAL, 4);
    rod([0.85, y, -0.6], PLATFORM, 0.04, METAL, 4);
    rod([-0.85, y, -0.4], [-2.1, 0, -0.7], 0.04, METAL);
    rod([-0.7, 0, -0.6], [-3.5, 22 * y, -5.5], 0.018, METAL, 8); // The two whip antennas.
  }
  for (const x of [-2.1, -2.72, -3.34])
    turned(
      [x, 0, -0.7],
      [-1, 0, 0],
      [
        [0, 0.2],
        [0.54, 0.2],
      ],
      6,
      [104, 108, 120],
    );
  rod([-0.7, 0, -0.3], [-9.2, -2.5, -9.4], 0.07, GOLD, 10); // The magnetometer's boom.
  const BODY_FACES = faces.splice(0);

  /** The scan platform, with both cameras looking along `sight`, on the craft's own axes. */
  function platformFaces(sight) {
    const side = unit(cross(sight, [0.1, 0.2, 1]));
    turned(
      PLATFORM,
      sight,
      [
        [-0.35, 0.3],
        [0.1, 0.3],
      ],
      4,
      BLANKET,
    );
    turned(
      add(PLATFORM, side, 0.17),
      sight,
      [
        [-0.2, 0.13],
        [0.75, 0.13],
      ],
      8,
      WHITE,
    );
    turned(
      add(PLATFORM, side, -0.17),
      sight,
      [
        [-0.2, 0.09],
        [0.4, 0.09],
      ],
      8,
      METAL,
    );
    return faces.splice(0);
  }

  /**
   * Draws the craft at (x, y), with `size` rem to a metre. `axes` are the craft's and `view` the viewer's; `sun` and
   * the cameras' `sight` are directions, and `sun` is nothing in a shadow.
   */
  function drawCraftModel(pen, { x, y, size, view, axes, sun, sight }) {
    const seen = axes.map((axis) => into(view, axis));
    const light = sun ? into(axes, sun) : [0, 0, 0];
    const towardViewer = seen.map((axis) => -axis[2]);
    const parts = [...BODY_FACES, ...platformFaces(into(axes, sight)), ...rods].map((part) => {
      const points = part.points.map((point) => outOf(seen, point));
      return { part, points, depth: points.reduce((sum, point) => sum + point[2], 0) / points.length };
    });
    pen.lineJoin = "round";
    for (const { part, points } of parts.sort((a, b) => b.depth - a.depth)) {
      const { normal, colour, width } = part;
      const facing = normal && dot(normal, towardViewer);
      const lit = normal ? Math.max(dot(normal, light) * Math.sign(facing), 0) ** 2 : sun ? 0.6 : 0;
      const shade = 0.33 + 0.17 * Math.abs(facing ?? 1) + 0.5 * lit;
      pen.fillStyle = pen.strokeStyle = `rgb(${colour.map((channel) => Math.round(channel * shade))})`;
      pen.lineWidth = Math.max((width ?? 0) * size, 0.035);
      pen.beginPath();
      for (const point of points) pen.lineTo(x + size * point[0], y + size * point[1]);
      if (normal) {
        pen.closePath();
        pen.fill();
      }
      pen.stroke();
    }
  }

  Voyager.craftModel = { draw: drawCraftModel, PLATFORM, FEED };
})();
