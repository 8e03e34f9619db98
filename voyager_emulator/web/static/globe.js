// Draws a lit planet or moon and its rings, by following a ray through each pixel. It needs no GPU.
"use strict";

(() => {
  const { into, length, scaled, subtract, unit } = Voyager.vectors;
  const { abs, max, min, sqrt } = Math;
  const NIGHT = 0.055; // Enough light to tell a night side from the sky.
  const HAZE_HEIGHTS = 6;

  /** An angle in turns (Abramowitz and Stegun, 4.4.47). Math.atan2 would be slower than all the rest. */
  function turns(y, x) {
    const steep = abs(y) > abs(x);
    const ratio = steep ? abs(x / y) : abs(y / (x || 1));
    const square = ratio * ratio;
    let angle =
      ratio * (0.159134 + square * (-0.052569 + square * (0.02867 + square * (-0.013549 + square * 0.003316))));
    if (steep) angle = 0.25 - angle;
    if (x < 0) angle = 0.5 - angle;
    return y < 0 ? -angle : angle;
  }

  /** Mixes two packed colours, by a share out of 256. Red and blue are worked together. */
  function mixed(first, second, share) {
    const rest = 256 - share;
    const redBlue = (Math.imul(first & 0xff00ff, rest) + Math.imul(second & 0xff00ff, share)) >>> 8;
    return (redBlue & 0xff00ff) | ((((first & 0xff00) * rest + (second & 0xff00) * share) >>> 8) & 0xff00);
  }

  /** A map's texels, with its first column repeated on the right, and the mean colour of each latitude. */
  function texture(pen) {
    const [width, height] = [pen.canvas.width - 1, pen.canvas.height];
    const { data } = pen.getImageData(0, 0, width + 1, height);
    const belts = new Int32Array(height).map((_, row) => {
      const sums = [0, 0, 0];
      for (let at = 4 * row * (width + 1), end = at + 4 * width; at < end; at += 4)
        for (let channel = 0; channel < 3; channel++) sums[channel] += data[at + channel];
      return (sums[0] / width) | ((sums[1] / width) << 8) | ((sums[2] / width) << 16);
    });
    return { width, height, belts, texels: new Int32Array(data.buffer) };
  }

  /** Gives a body its map at each size, the largest first. Until then it has one colour. */
  async function loadMap(body) {
    const texels = new Int32Array(6).fill(body.colour[0] | (body.colour[1] << 8) | (body.colour[2] << 16));
    body.levels = [{ width: 2, height: 2, texels, belts: texels }];
    if (!body.map) return;
    let image = await createImageBitmap(new Blob([Uint8Array.from(atob(body.map), (byte) => byte.charCodeAt(0))]));
    const levels = [];
    for (let width = image.width, across = width; width >= 32; across = width, width >>= 1) {
      const pen = new OffscreenCanvas(width + 1, width >> 1).getContext("2d", { willReadFrequently: true });
      for (const left of [0, width]) pen.drawImage(image, 0, 0, across, across >> 1, left, 0, width, width >> 1);
      levels.push(texture(pen));
      image = pen.canvas;
    }
    body.levels = levels;
  }

  /** Running sums of the rings' opacity and colour, so that any pixel's mean is one subtraction. */
  function ringSums({ opacity, colour }) {
    const sums = new Float64Array(4 * (opacity.length + 2));
    for (let bin = 0; bin <= opacity.length; bin++) {
      const share = opacity[bin] ?? 0;
      const values = [share, ...(colour[bin] ?? [0, 0, 0]).map((channel) => channel * share)];
      values.forEach((value, place) => (sums[4 * bin + 4 + place] = sums[4 * bin + place] + value));
    }
    return sums;
  }

  /**
   * Fills `out` with a rectangle of pixels. Space is scaled so that the body is a unit sphere at the origin, on the
   * axes of its map. Each ray leaves `eye` along `corner` plus so many of `right` and of `down`.
   */
  function trace(out, width, height, { eye, corner, right, down, sun, pixel, squash, body, map, rings, smear }) {
    const [ox, oy, oz] = eye;
    const [sx, sy, sz] = sun;
    const [rx, ry, rz] = right;
    const [ux, uy, uz] = down;
    const { texels, belts, width: mapWidth, height: mapHeight } = map;
    const [stride, flatness, squashed] = [mapWidth + 1, body.flatness, squash * squash];
    const hazeHeight = body.haze_km ? max(body.haze_km / body.radius_km, 0.9 * pixel, 0.004) : 0;
    const reach = 1 + max(HAZE_HEIGHTS * hazeHeight, pixel);
    const [hazeRed, hazeGreen, hazeBlue] = body.haze_colour;
    const [sums, bins] = [rings?.sums, rings?.opacity.length ?? 0];
    const inner = rings ? rings.inner_km / body.radius_km : 0;
    const outer = rings ? rings.outer_km / body.radius_km : 0;
    const [binsPerRadius, isDust] = [bins / (outer - inner || 1), Boolean(rings?.is_dust)];
    const seesLitFace = oz * sz > 0;
    const sunLength = sqrt(sx * sx + sy * sy + sz * sz);

    for (let row = 0, at = 0; row < height; row++) {
      let dx = corner[0] + row * ux - rx;
      let dy = corner[1] + row * uy - ry;
      let dz = corner[2] + row * uz - rz;
      for (let column = 0; column < width; column++, at++) {
        dx += rx;
        dy += ry;
        dz += rz;
        const perSquare = 1 / (dx * dx + dy * dy + dz * dz);
        const nearest = -(ox * dx + oy * dy + oz * dz) * perSquare;
        const qx = ox + nearest * dx,
          qy = oy + nearest * dy,
          qz = oz + nearest * dz;
        const missSquared = qx * qx + qy * qy + qz * qz;
        let red = 0,
          green = 0,
          blue = 0,
          cover = 0,
          depth = Infinity;

        if (missSquared < reach * reach && nearest > 0) {
          const miss = sqrt(missSquared);
          const forward = ((dx * sx + dy * sy + dz * sz) * sqrt(perSquare)) / sunLength;
          cover = min(max((1 - miss) / pixel + 0.5, 0), 1);
          if (cover > 0) {
            const facing = sqrt(max(1 - missSquared, 1e-4));
            depth = nearest - facing * sqrt(perSquare);
            const x = ox + depth * dx,
              y = oy + depth * dy,
              z = oz + depth * dz;
            const u = (turns(y, x) + 0.5) * mapWidth + mapWidth - 0.5;
            const v = min(max(2 * turns(sqrt(x * x + y * y), z) * mapHeight - 0.5, 0), mapHeight - 1.001);
            const [left, top] = [u | 0, v | 0];
            const texel = top * stride + (left % mapWidth);
            const acrossShare = ((u - left) * 256) | 0,
              downShare = ((v - top) * 256) | 0;
            let colour = mixed(
              mixed(texels[texel], texels[texel + 1], acrossShare),
              mixed(texels[texel + stride], texels[texel + stride + 1], acrossShare),
              downShare,
            );
            if (smear) colour = mixed(colour, mixed(belts[top], belts[top + 1], downShare), smear);
            const high = max(
              (x * sx + y * sy + z * sz * squashed) / sqrt(x * x + y * y + z * z * squashed ** 2) + 0.02,
              0,
            );
            let light = high * (1 - flatness + (2 * flatness) / (high + facing + 0.25));
            if (bins && !isDust && z * sz < 0 && light > 0) {
              const toPlane = -z / sz;
              const bin = (sqrt((x + toPlane * sx) ** 2 + (y + toPlane * sy) ** 2) - inner) * binsPerRadius;
              if (bin > 0 && bin < bins) light *= 1 - 0.9 * (sums[4 * (bin | 0) + 4] - sums[4 * (bin | 0)]);
            }
            light = (NIGHT + min(light * (1.25 - 0.3 * light), 1) * (1 - NIGHT)) * cover;
            red = (colour & 255) * light;
            green = ((colour >> 8) & 255) * light;
            blue = (colour >> 16) * light;
          }
          if (hazeHeight && miss > 1 - HAZE_HEIGHTS * hazeHeight) {
            // Air glows where the Sun reaches it, and most when the Sun is behind it.
            const sunlit = min(max(((qx * sx + qy * sy + qz * sz) / miss + 0.22) * 2.5, 0), 1);
            const thin = 1 - abs(miss - 1) / (HAZE_HEIGHTS * hazeHeight);
            const glow = min(thin ** 4 * sunlit * (0.3 + 1.1 * max(forward, 0) ** 4), 1) || 0;
            red += (hazeRed - red) * glow;
            green += (hazeGreen - green) * glow;
            blue += (hazeBlue - blue) * glow;
            cover += (1 - cover) * glow;
          }
        }

        const toPlane = -oz / dz;
        if (bins && toPlane > 0 && (toPlane < depth || cover < 1)) {
          const x = ox + toPlane * dx,
            y = oy + toPlane * dy;
          const radiusSquared = x * x + y * y;
          if (radiusSquared < outer * outer * 1.1 && radiusSquared > inner * inner * 0.9) {
            const radius = sqrt(radiusSquared);
            // How many bins the pixel spans, from how the radius changes across it and down it.
            const slope = (x * dx + y * dy) / dz;
            const change = abs(x * rx + y * ry - slope * rz) + abs(x * ux + y * uy - slope * uz);
            const half = max((0.5 * change * toPlane * binsPerRadius) / radius, 0.5);
            const middle = (radius - inner) * binsPerRadius;
            const low = min(max(middle - half, 0), bins),
              high = min(max(middle + half, 0), bins);
            const first = 4 * (low | 0),
              last = 4 * (high | 0);
            const firstShare = low - (low | 0),
              lastShare = high - (high | 0);
            const mean = (place) =>
              (sums[last + place] +
                lastShare * (sums[last + 4 + place] - sums[last + place]) -
                sums[first + place] -
                firstShare * (sums[first + 4 + place] - sums[first + place])) /
              (2 * half);
            const opacity = mean(0);
            if (opacity > 0.002) {
              const sunward = (x * sx + y * sy) / sunLength;
              const clear = sunward > 0 ? 1 : min(max((radiusSquared - sunward * sunward - 1) * 25 + 0.5, 0.04), 1);
              // Dust shines when the Sun is behind it. The unlit face of a thick ring is dark.
              const forward = max(((dx * sx + dy * sy + dz * sz) * sqrt(perSquare)) / sunLength, 0);
              let light = clear * (isDust ? 0.55 + 1.3 * forward ** 6 : seesLitFace ? 1 : 1.15 - 0.95 * opacity);
              const shown = toPlane < depth ? 1 : 1 - cover;
              const behind = toPlane < depth ? 1 - opacity * (isDust ? 0.3 : 1) : 1;
              light *= shown;
              red = red * behind + mean(1) * light;
              green = green * behind + mean(2) * light;
              blue = blue * behind + mean(3) * light;
              cover = min(cover + (1 - cover) * opacity * (isDust ? max(light, 0.3) : max(light, 1)), 1);
            }
          }
        }
        const plain = cover && 1 / cover;
        out[at] =
          min(red * plain, 255) |
          (min(green * plain, 255) << 8) |
          (min(blue * plain, 255) << 16) |
          ((cover * 255) << 24);
      }
    }
  }

  /** The part of the view, along one of its axes, that a sphere can cover. */
  function extent(aside, ahead, radius, focal, middle, size) {
    const range = Math.hypot(aside, ahead);
    if (range <= radius) return [0, size];
    const [bearing, half] = [Math.atan2(aside, ahead), Math.asin(radius / range)];
    return [bearing - half, bearing + half].map((angle, end) => {
      const edge = middle + focal * Math.tan(Voyager.clamp(angle, -1.55, 1.55)) + (end ? 0.2 : -0.2);
      return Voyager.clamp(edge, 0, size);
    });
  }

  const plate = new OffscreenCanvas(1, 1);
  let pixels = new Int32Array(0);

  /**
   * Draws a body that is at `centre` with its `axes`, lit from `sun`, with at most `maxPixels` rays. `smear`, from 0 to
   * 1, blurs the map along its latitudes, for a planet that spins too fast to follow.
   */
  function drawGlobe({ pen, width, height, scale }, camera, { body, centre, axes, sun, rings, smear }, maxPixels) {
    const [x, y, z] = into(camera.axes, subtract(centre, camera.eye));
    const radius = rings?.outer_km ?? body.radius_km * 1.03 + HAZE_HEIGHTS * body.haze_km;
    const [left, right] = extent(x, z, radius, camera.focal, camera.x, width);
    const [top, bottom] = extent(y, z, radius, camera.focal, camera.y, height);
    if (z < -radius || right <= left || bottom <= top) return;
    const step = max(1 / scale, sqrt(((right - left) * (bottom - top)) / maxPixels));
    const [columns, rows] = [right - left, bottom - top].map((size) => Math.ceil(size / step) + 1);
    const [firstX, firstY] = [left, top].map((edge) => Math.floor(edge * scale) / scale);

    const squash = body.radius_km / body.polar_radius_km;
    const toSphere = (vector) => into(axes, vector).map((part, axis) => (axis === 2 ? part * squash : part));
    const ray = (across, downward, ahead) => toSphere(Voyager.vectors.outOf(camera.axes, [across, downward, ahead]));
    const perPixel = step / camera.focal;
    const eye = scaled(toSphere(subtract(camera.eye, centre)), 1 / body.radius_km);
    const pixel = perPixel * sqrt(max(length(eye) ** 2 - 1, 0.01));
    const wanted = (2 * Math.PI) / (perPixel * max(length(eye) - 1, 0.01));
    if (rings) rings.sums ??= ringSums(rings);
    if (pixels.length < columns * rows) pixels = new Int32Array(2 * columns * rows);
    trace(pixels, columns, rows, {
      eye,
      corner: ray((firstX + step / 2 - camera.x) / camera.focal, (firstY + step / 2 - camera.y) / camera.focal, 1),
      right: ray(perPixel, 0, 0),
      down: ray(0, perPixel, 0),
      sun: toSphere(unit(sun)),
      map: body.levels.findLast((level) => level.width >= 0.8 * wanted) ?? body.levels[0],
      smear: Math.round(256 * smear),
      ...{ pixel, squash, body, rings },
    });
    Object.assign(plate, { width: columns, height: rows });
    const image = new ImageData(new Uint8ClampedArray(pixels.buffer, 0, 4 * columns * rows), columns);
    plate.getContext("2d").putImageData(image, 0, 0);
    pen.drawImage(plate, firstX, firstY, columns * step, rows * step);
  }

  Object.assign(Voyager, { loadMap, drawGlobe });
})();
