// Where the craft and the bodies are, from the tables of web/sky.py.
// Positions are in km from the planet, or from the Sun if there is none, on the axes of the J2000 ecliptic.
"use strict";

(() => {
  const { clamp, countUpTo } = Voyager;
  const { add, across, cross, dot, length, looking, rotated, scaled, subtract, unit } = Voyager.vectors;
  const OBLIQUITY = (23.4392794 * Math.PI) / 180;
  const ORBIT_POINTS = 120;

  /** The cubic through the two rows around a time. A row is a time, a position and a velocity. */
  function stateOn(track, utcS) {
    if (!track) return { km: [0, 0, 0], kmS: [0, 0, 0] };
    const place = clamp(
      countUpTo(track, utcS, (row) => row[0]),
      1,
      track.length - 1,
    );
    const [before, after] = [track[place - 1], track[place]];
    const step = after[0] - before[0];
    const x = clamp((utcS - before[0]) / step, 0, 1);
    const [km, kmS] = [[], []];
    for (let axis = 1; axis <= 3; axis++) {
      const [rise, first, last] = [after[axis] - before[axis], step * before[axis + 3], step * after[axis + 3]];
      const [square, cube] = [3 * rise - 2 * first - last, first + last - 2 * rise];
      km.push(before[axis] + x * (first + x * (square + x * cube)));
      kmS.push((first + x * (2 * square + 3 * x * cube)) / step);
    }
    return { km, kmS };
  }

  const toEcliptic = (equatorial) => rotated(equatorial, [1, 0, 0], -OBLIQUITY);

  /** The right, down and ahead of the camera that took a picture, from its row of geometry.csv. */
  function cameraAxes({ ra_deg: raDeg, dec_deg: decDeg, north_deg: northDeg }) {
    const [ra, dec, north] = [raDeg, decDeg, northDeg].map((degrees) => (degrees * Math.PI) / 180);
    const ahead = [Math.cos(dec) * Math.cos(ra), Math.cos(dec) * Math.sin(ra), Math.sin(dec)];
    return looking(ahead, rotated(across([0, 0, 1], ahead), ahead, -north)).map(toEcliptic);
  }

  class Ephemeris {
    constructor(data) {
      Object.assign(this, data);
      this.byName = new Map(data.bodies.map((body) => [body.name, body]));
      this.planet = data.centre === "sun" ? null : this.byName.get(data.centre);
    }

    /** The position and velocity of a body, or of "craft". */
    state(name, utcS) {
      return stateOn(name === "craft" ? this.path : this.byName.get(name).track, utcS);
    }

    position(name, utcS) {
      return this.state(name, utcS).km;
    }

    fromCraft(name, utcS) {
      return subtract(this.position(name, utcS), this.position("craft", utcS));
    }

    /** The body that a picture's target is, or that it goes round if it is a ring system. */
    bodyOf(target) {
      return this.byName.get(target?.replace("-rings", ""));
    }

    /** A body's prime meridian, its 90° east and its pole. A moon keeps one face to its planet. */
    axes({ name, pole, spin }, utcS) {
      const meridian = spin
        ? rotated(spin.meridian, pole, (2 * Math.PI * (utcS - spin.epoch_s)) / spin.period_s)
        : across(scaled(this.position(name, utcS), -1), pole);
      return [meridian, cross(pole, meridian), pole];
    }

    /** Points round the ellipse that a body is following, beginning where it is. */
    orbit(name, utcS) {
      const { km, kmS } = this.state(name, utcS);
      const momentum = cross(km, kmS);
      const eccentricity = subtract(scaled(cross(kmS, momentum), 1 / this.gm_km3_s2), unit(km));
      const [outward, onward] = [unit(km), unit(cross(momentum, km))];
      return Array.from({ length: ORBIT_POINTS + 1 }, (_, step) => {
        const angle = (2 * Math.PI * step) / ORBIT_POINTS;
        const way = add(scaled(outward, Math.cos(angle)), onward, Math.sin(angle));
        return scaled(way, dot(momentum, momentum) / this.gm_km3_s2 / (1 + dot(eccentricity, way)));
      });
    }

    /** The craft's whole path, as times and points that are close enough to join with straight lines. */
    course() {
      const times = this.path.flatMap(([utcS], place, rows) =>
        place ? [3, 2, 1, 0].map((back) => utcS - (back * (utcS - rows[place - 1][0])) / 4) : [utcS],
      );
      return { times, points: times.map((utcS) => this.position("craft", utcS)) };
    }

    /** The name of whatever stands between the craft and Earth, or nothing. */
    hiddenBy(utcS) {
      return this.occultations.find(({ from_s: from, until_s: until }) => from <= utcS && utcS < until)?.body;
    }

    /** The moon that looms largest, if one is near enough to show a disc. Otherwise the planet, or Earth. */
    nearestSubject(utcS) {
      const size = (body) => body.radius_km / length(this.fromCraft(body.name, utcS));
      const moons = this.bodies.filter((body) => body.is_moon && size(body) > 0.008);
      return (moons.sort((a, b) => size(b) - size(a))[0] ?? this.planet)?.name ?? "earth";
    }
  }

  Object.assign(Voyager, { Ephemeris, cameraAxes, toEcliptic });
})();
