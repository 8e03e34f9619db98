// Vectors of three numbers.
"use strict";

(() => {
  const add = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
  const subtract = (a, b) => add(a, b, -1);
  const scaled = (a, times) => [a[0] * times, a[1] * times, a[2] * times];
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  const length = (a) => Math.sqrt(dot(a, a));
  const unit = (a) => scaled(a, 1 / (length(a) || 1));
  const angleBetween = (a, b) => Math.atan2(length(cross(a, b)), dot(a, b));
  /** The direction of the part of `a` that is at right angles to the unit vector `axis`. */
  const across = (a, axis) => unit(add(a, axis, -dot(a, axis)));
  /** The components of `a` along three axes, and the opposite of that. */
  const into = (axes, a) => [dot(axes[0], a), dot(axes[1], a), dot(axes[2], a)];
  const outOf = (axes, a) => add(add(scaled(axes[0], a[0]), axes[1], a[1]), axes[2], a[2]);

  /** Turns `a` anticlockwise about a unit vector. */
  function rotated(a, axis, angle) {
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
    return add(add(scaled(a, cosine), cross(axis, a), sine), axis, dot(axis, a) * (1 - cosine));
  }

  /** Turns `a` as the shortest turn from one direction to another would, or by a share of that. */
  const carried = (a, from, to, share = 1) => rotated(a, unit(cross(from, to)), share * angleBetween(from, to));

  /** A camera's right, down and ahead. */
  function looking(ahead, up) {
    const right = unit(cross(ahead, up));
    return [right, cross(unit(ahead), right), unit(ahead)];
  }

  Voyager.vectors = { add, subtract, scaled, dot, cross, length, unit, angleBetween, across, into, outOf };
  Object.assign(Voyager.vectors, { rotated, carried, looking });
})();
