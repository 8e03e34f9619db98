// Where the sky is seen from. A pose is an `eye`, the camera's `axes`, and the tangent of `half` its field of view.
"use strict";

(() => {
  const { clamp } = Voyager;
  const { across, add, angleBetween, carried, cross, dot, length, looking, rotated, scaled, subtract, unit } =
    Voyager.vectors;
  const NORTH = [0, 0, 1];
  const DEGREE = Math.PI / 180;
  const WIDEST = Math.tan(40 * DEGREE);

  /** The radius that a view of a target should hold: a planet with bright rings needs room for them. */
  function reachKm(sky, target) {
    const body = sky.bodyOf(target);
    if (body !== sky.planet) return body.radius_km;
    return target.endsWith("-rings") || !sky.rings.is_dust ? 0.72 * sky.rings.outer_km : body.radius_km;
  }

  /** The pole of the craft's path past the planet. A view of the planet is always at right angles to it. */
  function pathPole(sky) {
    if (!sky.planet) return NORTH;
    const { km, kmS } = sky.state("craft", sky.closest_s);
    const pole = unit(cross(km, kmS));
    return pole[2] < 0 ? scaled(pole, -1) : pole;
  }

  /** Over the craft's shoulder. The lens is long when the target is far, but the target still grows as it nears. */
  function behind(sky, utcS, { target, turn, tilt, zoom }) {
    const [eye, { name }] = [sky.position("craft", utcS), sky.bodyOf(target)];
    const [sight, up] = [sky.fromCraft(name, utcS), pathPole(sky)];
    const radius = Math.asin(Math.min(reachKm(sky, target) / length(sight), 0.9));
    const filled = clamp(0.72 * (radius / (12 * DEGREE)) ** 0.24, 0.1, 0.72);
    const half = sky.planet ? Math.min(Math.tan(radius) / filled, WIDEST) : 0.42;
    // Skimming a planet, look toward its sunlit horizon and not straight down.
    const lift = Math.max(Math.asin(Math.min(sky.byName.get(name).radius_km / length(sight), 1)) - 30 * DEGREE, 0);
    const ahead = rotated(unit(sight), unit(cross(sight, sky.fromCraft("sun", utcS))), lift);
    const level = looking(rotated(ahead, up, turn), up);
    const axes = level.map((axis) => rotated(axis, level[0], -tilt));
    // Turning away widens the lens, so that the target does not fly out of the view.
    const widened = Math.max(half, Math.min(1.4 * angleBetween(ahead, axes[2]), 0.6));
    return { eye, axes, half: clamp(widened / zoom, 1e-5, 1.5) };
  }

  /** Looking down on the path, from far enough to hold both the craft and what it is passing. */
  function above(sky, utcS, { target, turn, tilt, zoom }) {
    const craft = sky.position("craft", utcS);
    const body = sky.bodyOf(target);
    const focus = body.is_moon ? sky.position(body.name, utcS) : [0, 0, 0];
    const span = Math.max(length(subtract(craft, focus)), length(craft) * 0.6, 3 * (sky.planet?.radius_km ?? 1e8));
    const onward = across(sky.planet ? sky.state("craft", sky.closest_s).kmS : craft, NORTH);
    const aside = rotated(cross(onward, NORTH), NORTH, turn);
    const height = clamp(42 * DEGREE + tilt, -89 * DEGREE, 89 * DEGREE);
    const back = add(scaled(aside, Math.cos(height)), NORTH, Math.sin(height));
    // Zooming in closes on the target, and not on the empty space between it and the craft.
    const middle = add(focus, subtract(craft, focus), 0.45 / Math.max(zoom, 1) ** 2);
    const distance = Math.max(
      ((sky.planet ? 2.7 : 2.2) * span) / zoom,
      2.5 * (body.is_moon ? body : (sky.planet ?? body)).radius_km,
    );
    return { eye: add(middle, back, distance), axes: looking(scaled(back, -1), NORTH), half: 0.32 };
  }

  /** Along the camera's line of sight and with its twist, and a little wider than its frame. */
  function camera(sky, utcS, wish, field) {
    if (!field) return behind(sky, utcS, wish);
    const half = clamp((1.55 * field.half) / wish.zoom, 1e-5, 1.5);
    const [right, down] = field.axes;
    const axes = field.axes.map((axis) => rotated(rotated(axis, down, -wish.turn * half), right, -wish.tilt * half));
    return { eye: sky.position("craft", utcS), axes, half };
  }

  /** A pose part of the way from one to another. The lens widens on the way, so that the turn can be followed. */
  function between(from, to, share) {
    const eased = share * share * (3 - 2 * share);
    const ahead = carried(from.axes[2], from.axes[2], to.axes[2], eased);
    const [first, last] = [from, to].map(({ axes }) => carried(axes[1], axes[2], ahead));
    const down = rotated(first, ahead, eased * Math.atan2(dot(cross(first, last), ahead), dot(first, last)));
    const widening = Math.min(0.6 * angleBetween(from.axes[2], to.axes[2]), 0.6) * Math.sin(Math.PI * share);
    const half = Math.max(from.half ** (1 - eased) * to.half ** eased, widening);
    return { eye: add(from.eye, subtract(to.eye, from.eye), eased), axes: looking(ahead, scaled(down, -1)), half };
  }

  Voyager.viewpoints = { behind, above, camera, between };
})();
