// One frame of the sky: stars, paths, bodies, the craft, its beam and its camera's field.
"use strict";

(() => {
  const { clamp, colours, countUpTo, craftModel, disc, drawGlobe, line, widthOf, write } = Voyager;
  const { across, add, cross, dot, into, length, outOf, subtract, unit } = Voyager.vectors;
  const CANOPUS = Voyager.toEcliptic([-0.0632, 0.6027, -0.7954]);
  const SMALLEST_GLOBE_REM = 0.2;
  const OUTLINE = "#03060fb0";
  const STAR_CELLS = 5;

  function hash(x, y, z, salt) {
    let bits =
      Math.imul(x, 0x9e3779b1) ^ Math.imul(y, 0x85ebca77) ^ Math.imul(z, 0xc2b2ae3d) ^ Math.imul(salt, 0x27d4eb2f);
    bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
    bits = Math.imul(bits ^ (bits >>> 12), 0x297a2d39);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  }

  class Frame {
    /** `scene` is what SkyView.draw describes. `pose` comes from viewpoints.js. */
    constructor(surface, sky, pose, scene) {
      Object.assign(this, surface, { surface, sky, scene, labels: [] });
      const shortSide = Math.min(surface.height, 0.85 * surface.width);
      const [x, y] = scene.view === "behind" && !scene.isInset ? [0.56, 0.43] : [0.5, scene.isInset ? 0.5 : 0.46];
      this.camera = { ...pose, focal: shortSide / 2 / pose.half, x: x * surface.width, y: y * surface.height };
      this.craft = sky.position("craft", scene.utcS);
      this.isAboard = scene.view !== "above";
    }

    seen(km) {
      return into(this.camera.axes, subtract(km, this.camera.eye));
    }

    /** Where a point on the camera's axes falls on the canvas. */
    place([x, y, z]) {
      return [this.camera.x + (this.camera.focal * x) / z, this.camera.y + (this.camera.focal * y) / z];
    }

    isInside([x, y], margin = 0) {
      return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
    }

    /** Invented stars, one in each cell of a lattice. Finer lattices fade in as the lens gets longer. */
    drawStars() {
      const { pen, camera } = this;
      const reach = Math.min((0.62 * Math.hypot(this.width, this.height)) / camera.focal, 1.3);
      const depth = Math.log2(STAR_CELLS / reach);
      pen.fillStyle = "#dbe6ff";
      for (let level = Math.max(Math.floor(depth) - 2, 0); level <= depth + 1; level++) {
        const cells = 2 ** level;
        const [span, strength] = [Math.ceil(reach * cells), Math.min(depth + 1 - level, 3.2)];
        const [i0, j0, k0] = camera.axes[2].map((part) => Math.floor(part * cells));
        for (let i = i0 - span; i <= i0 + span; i++) {
          for (let j = j0 - span; j <= j0 + span; j++) {
            for (let k = k0 - span; k <= k0 + span; k++) {
              if (Math.abs(Math.sqrt((i + 0.5) ** 2 + (j + 0.5) ** 2 + (k + 0.5) ** 2) - cells) > 0.75) continue;
              const salted = (salt) => hash(i, j, k, 4 * level + salt);
              const star = into(camera.axes, [i + salted(0), j + salted(1), k + salted(2)]);
              const [point, brightness] = [this.place(star), strength * (0.35 + salted(3) ** 2)];
              if (star[2] <= 0 || !this.isInside(point)) continue;
              const size = 0.075 + 0.022 * brightness;
              pen.globalAlpha = Math.min(0.3 * brightness, 0.85);
              pen.fillRect(point[0], point[1], size, size);
            }
          }
        }
      }
      pen.globalAlpha = 1;
    }

    /** Joins points on the camera's axes, but only where their depth is between `near` and `far`. */
    stroke(points, colour, width, [near, far], dashes = []) {
      const { pen } = this;
      let isJoined = false;
      pen.beginPath();
      for (let step = 1; step < points.length; step++) {
        const ends = this.clipped(points[step - 1], points[step], near, far);
        if (ends && !(isJoined && ends[0] === points[step - 1])) pen.moveTo(...this.place(ends[0]));
        if (ends) pen.lineTo(...this.place(ends[1]));
        isJoined = ends?.[1] === points[step];
      }
      Object.assign(pen, { strokeStyle: colour, lineWidth: width });
      pen.setLineDash(dashes);
      pen.stroke();
      pen.setLineDash([]);
    }

    /** The part of a line that is in view. A line that ran far off the canvas would be slow to draw. */
    clipped(from, to, near, far) {
      const [wide, tall] = [this.width / this.camera.focal, this.height / this.camera.focal];
      const inside = ([x, y, z]) => [z - near, far - z, wide * z - x, wide * z + x, tall * z - y, tall * z + y];
      const [first, last] = [inside(from), inside(to)];
      let [start, end] = [0, 1];
      for (let side = 0; side < 6; side++) {
        if (first[side] < 0 && last[side] < 0) return null;
        if (first[side] < 0) start = Math.max(start, first[side] / (first[side] - last[side]));
        if (last[side] < 0) end = Math.min(end, first[side] / (first[side] - last[side]));
      }
      const at = (share) => add(from, subtract(to, from), share);
      return start < end ? [start ? at(start) : from, end < 1 ? at(end) : to] : null;
    }

    /** The lines that lie in space, each ready to be drawn between two depths. */
    lines() {
      const { sky, scene } = this;
      const found = [];
      const keep = (points, ...style) => found.push([points.map((km) => this.seen(km)), ...style]);
      if (!this.isAboard || !sky.planet) {
        for (const { name, is_moon: isMoon } of sky.bodies)
          if (sky.planet ? isMoon : name !== "sun") keep(sky.orbit(name, scene.utcS), "#7f9bd63c", 0.06);
      }
      if (this.isAboard) return found;
      const { times, points } = scene.course;
      const flown = countUpTo(times, scene.utcS);
      keep([this.craft, ...points.slice(flown)], `${colours.aboard}55`, 0.08);
      keep([...points.slice(0, flown), this.craft], colours.aboard, 0.12);
      const [path, blocker] = [sky.fromCraft("earth", scene.utcS), sky.hiddenBy(scene.utcS)];
      const end = add(this.craft, path, blocker ? length(sky.fromCraft(blocker, scene.utcS)) / length(path) : 1);
      keep([this.craft, end], this.beamColour(), 0.09, [0.5, 0.3]);
      return found;
    }

    beamColour() {
      const { sky, scene } = this;
      return sky.hiddenBy(scene.utcS) ? `${colours.bad}b0` : colours.signal + (scene.isSending ? "e0" : "70");
    }

    /** Lines behind the planet are drawn before it, and lines in front after it. */
    drawBodies() {
      const { sky, scene, camera } = this;
      const [lines, sun] = [this.lines(), sky.position("sun", scene.utcS)];
      const strokeAll = (depths) =>
        lines.forEach(([points, colour, width, dashes]) => this.stroke(points, colour, width, depths, dashes));
      const placed = sky.bodies.map((body) => {
        const centre = sky.position(body.name, scene.utcS);
        return { body, centre, seen: this.seen(centre) };
      });
      const divide = Math.max(this.seen([0, 0, 0])[2], 1);
      const discs = [];
      strokeAll([divide, 1e12]);
      for (const { body, centre, seen } of placed.sort((a, b) => length(b.seen) - length(a.seen))) {
        const [point, radius] = [this.place(seen), (camera.focal * body.radius_km) / length(seen)];
        const isPlanet = body === sky.planet;
        if (radius > SMALLEST_GLOBE_REM && body.name !== "sun") {
          const axes = sky.axes(body, scene.utcS);
          const smear = isPlanet ? clamp(scene.speed / body.spin.period_s - 0.6, 0, 1) : 0;
          const globe = { body, centre, axes, sun: subtract(sun, centre), rings: isPlanet ? sky.rings : null, smear };
          drawGlobe(this.surface, camera, globe, scene.maxPixels);
        } else if (seen[2] > 0 && this.isInside(point, 12)) {
          if (body.name === "sun") this.drawSun(point, radius);
          else disc(this.pen, ...point, isPlanet || !sky.planet ? 0.22 : 0.13, `rgb(${body.colour})`);
        }
        if (seen[2] > 0) discs.push({ body, point, radius });
        if (body.name === sky.centre) strokeAll([1, divide]);
      }
      this.nameBodies(discs);
    }

    drawSun([x, y], radius) {
      const reach = Math.max(4 * radius, this.scene.isInset || !this.sky.planet ? 1.6 : 6);
      const glow = this.pen.createRadialGradient(x, y, 0, x, y, reach);
      for (const [at, colour] of [
        [0, "#fff"],
        [0.06, "#fff6dc"],
        [0.16, "#ffe2a060"],
        [0.45, "#ffd08014"],
        [1, "#ffd08000"],
      ])
        glow.addColorStop(at, colour);
      disc(this.pen, x, y, reach, glow);
    }

    /** `discs` are in order from the farthest. A body that is behind another goes unnamed, and so does a large one. */
    nameBodies(discs) {
      const subject = this.sky.bodyOf(this.scene.target);
      const shown = discs.filter(({ point, radius }, place) => {
        const covers = (other) => Math.hypot(other.point[0] - point[0], other.point[1] - point[1]) < other.radius;
        return radius < 2.5 && this.isInside(point) && !discs.slice(place + 1).some(covers);
      });
      const rank = ({ body }) => (body === subject ? 2e6 : body.name === "earth" ? 1e6 : body.radius_km);
      for (const { body, point, radius } of shown.sort((a, b) => rank(b) - rank(a))) {
        const colour = body.name === "earth" ? colours.signal : body === subject ? colours.ink : colours.faint;
        if (!this.scene.isInset || body === subject || body.name === this.sky.centre)
          this.label(body.label, point[0], point[1] + radius + 0.85, colour);
      }
    }

    /** Writes a name, unless it would run into one that is there. */
    label(text, x, y, colour) {
      const half = widthOf(this.pen, text) / 2 + 0.25;
      x = clamp(x, half, this.width - half);
      if (this.labels.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 1)) return;
      this.labels.push({ x, y, half });
      write(this.pen, text, x, y, { colour, outline: OUTLINE });
    }

    /** The square that the camera takes in, and the lines to it from `apex` if that is given. */
    drawField(apex) {
      const { pen, scene, sky } = this;
      const { axes, half, strength, flash, target, label } = scene.field;
      const body = sky.bodyOf(target);
      const rangeKm = body ? length(sky.fromCraft(body.name, scene.utcS)) - body.radius_km / 2 : length(this.craft);
      const corners = [
        [-1, -1],
        [1, -1],
        [1, 1],
        [-1, 1],
      ].map(([x, y]) => this.seen(add(this.craft, outOf(axes, [x * half, y * half, 1]), rangeKm)));
      if (corners.some((corner) => corner[2] < 0.2 * length(corner))) return;
      const points = corners.map((corner) => this.place(corner));
      pen.globalAlpha = scene.view === "camera" ? 1 : strength;
      if (apex) {
        const haze = pen.createLinearGradient(...apex, ...this.place(add(corners[0], corners[2])));
        haze.addColorStop(0, `${colours.gold}${this.isAboard ? "30" : "70"}`);
        haze.addColorStop(1, `${colours.gold}${this.isAboard ? "00" : "30"}`);
        points.forEach((point, corner) => {
          line(pen, [point, apex, points[(corner + 1) % 4]], `${colours.gold}28`, 0.05);
          pen.fillStyle = haze;
          pen.fill();
        });
      }
      line(pen, [...points, points[0], points[1]], colours.gold, 0.1);
      pen.fillStyle = `rgb(255 244 214 / ${0.2 * flash})`;
      if (flash) pen.fill();
      const [x, y] = points.reduce((top, point) => (point[1] + 0.3 * point[0] < top[1] + 0.3 * top[0] ? point : top));
      if (this.isAboard && !scene.isInset)
        write(pen, label, x, y - 0.8, { colour: colours.gold, align: "left", outline: OUTLINE });
      pen.globalAlpha = 1;
    }

    /** The beam leaves the model's antenna, in waves that travel toward Earth. */
    drawBeam([x, y], toEarth, size) {
      const { pen, scene } = this;
      const [right, down, ahead] = into(this.camera.axes, toEarth);
      const colour = this.sky.hiddenBy(scene.utcS) ? colours.bad : colours.signal;
      for (let wave = 0; wave < 6; wave++) {
        const share = (wave + ((scene.wallS * 1.2) % 1)) / 6;
        const [metres, radius] = [9 * share, size * (0.7 + 1.5 * share)];
        pen.beginPath();
        const tilt = Math.atan2(down, right);
        pen.ellipse(x + size * metres * right, y + size * metres * down, radius * Math.abs(ahead), radius, tilt, 0, 7);
        Object.assign(pen, { strokeStyle: colour, lineWidth: 0.09 });
        pen.globalAlpha = (scene.isSending ? 0.9 : 0.25) * (1 - share) * Math.min(8 * share, 1);
        pen.stroke();
      }
      pen.globalAlpha = 1;
    }

    /** The model is far larger than life. Its antenna is on Earth, and its roll is held on Canopus. */
    drawCraft() {
      const { sky, scene, camera, pen } = this;
      if (scene.view === "camera") return scene.field && this.drawField();
      const seen = this.seen(this.craft);
      if (!this.isAboard && seen[2] <= 0) return;
      const side = Math.min(this.width, this.height);
      const size = side * (this.isAboard ? 0.034 : sky.planet ? 0.0075 : 0.014);
      const [x, y] = this.isAboard ? [0.22 * this.width, 0.62 * this.height] : this.place(seen);
      const toEarth = unit(sky.fromCraft("earth", scene.utcS));
      const star = across(CANOPUS, toEarth);
      const boom = unit(add(cross(toEarth, star), star, -0.7));
      const axes = [boom, cross(toEarth, boom), toEarth];
      const onCanvas = (metres) => {
        const [right, down] = into(camera.axes, outOf(axes, metres));
        return [x + size * right, y + size * down];
      };
      if (scene.field?.strength) this.drawField(onCanvas(craftModel.PLATFORM));
      if (scene.isInset && !this.isAboard) return disc(pen, x, y, 0.24, "#fff");
      const sun = unit(sky.fromCraft("sun", scene.utcS));
      const isShaded = sky.planet && dot(this.craft, sun) < 0 && length(cross(this.craft, sun)) < sky.planet.radius_km;
      const sight = scene.field?.axes[2] ?? unit(sky.fromCraft(sky.bodyOf(scene.target).name, scene.utcS));
      const facesUs = dot(toEarth, camera.axes[2]) < 0;
      if (this.isAboard && !facesUs) this.drawBeam(onCanvas(craftModel.FEED), toEarth, size);
      craftModel.draw(pen, { x, y, size, view: camera.axes, axes, sun: isShaded ? null : sun, sight });
      if (this.isAboard && facesUs) this.drawBeam(onCanvas(craftModel.FEED), toEarth, size);
      if (!this.isAboard) this.label(`Voyager ${sky.craft}`, x, y - 4 * size - 0.6, colours.aboard);
    }

    /** From above: which way Earth lies, and what is on its way there and back. */
    drawTraffic() {
      const { sky, scene, pen } = this;
      if (this.isAboard) return;
      const path = sky.fromCraft("earth", scene.utcS);
      const at = (share) => this.seen(add(this.craft, path, share));
      // Near a planet the view holds only a sliver of the way to Earth.
      const traffic = sky.planet ? null : scene.traffic;
      for (const [front, back] of traffic?.bands ?? [])
        this.stroke([at(back), at(Math.max(front, back + 0.004))], `${colours.signal}90`, 0.26, [1, 1e12]);
      for (const { share, is_outward: isOutward } of traffic?.commands ?? []) {
        const point = at(1 - share);
        if (isOutward && point[2] > 0) disc(pen, ...this.place(point), 0.28, colours.gold);
      }
      if (!sky.planet || scene.isInset || sky.hiddenBy(scene.utcS)) return;
      const near = at((0.16 * length(this.seen(this.craft))) / length(path));
      const [x, y] = this.place(near);
      if (near[2] > 0 && this.isInside([x, y])) this.label("to Earth", x, y - 0.8, colours.signal);
    }
  }

  function drawSky(surface, sky, pose, scene) {
    const frame = new Frame(surface, sky, pose, scene);
    if (!scene.isInset) frame.drawStars();
    frame.drawBodies();
    frame.drawTraffic();
    frame.drawCraft();
    return frame;
  }

  Voyager.drawSky = drawSky;
})();
