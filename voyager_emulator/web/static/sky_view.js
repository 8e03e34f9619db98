// The sky view of the replay and the console: its canvas, its controls and its figures.
"use strict";

(() => {
  const { clamp, element, option, setText, stillness, surface, viewpoints, words } = Voyager;
  const { carried, length, subtract } = Voyager.vectors;
  const VIEWS = { above: "Above", behind: "Behind the craft", camera: "Camera" };
  const TURN_MS = 1400;
  const REST_MS = 160;
  const INSET_EVERY_MS = 90;
  const FRAME_BUDGET_MS = 11;
  const [FEWEST_RAYS, MOST_RAYS] = [25_000, 2_500_000];

  class SkyView {
    /** Fills `root` with a view of `data`, which web/sky.py makes. */
    constructor(root, data, { hasInset = true } = {}) {
      this.sky = new Voyager.Ephemeris(data);
      this.course = this.sky.course();
      this.moment = null;
      this.rays = 120_000;
      this.build(root, hasInset);
      this.choose(this.sky.planet ? "behind" : "above");
      this.ready = Promise.all(this.sky.bodies.map(Voyager.loadMap)).then(() => this.redraw());
      new ResizeObserver(() => this.redraw()).observe(this.canvas);
    }

    build(root, hasInset) {
      const hint = "The sky. Drag or use the arrow keys to turn it, scroll or use + and − to zoom, and 0 to reset.";
      this.canvas = element("canvas", { className: "sky-canvas", tabIndex: 0, role: "img", ariaLabel: hint });
      this.buttons = Object.entries(VIEWS).map(([value, text]) =>
        element("button", { type: "button", value, onclick: () => this.choose(value) }, text),
      );
      this.menu = element(
        "select",
        { ariaLabel: "What to look at", onchange: () => this.choose(this.view === "camera" ? "behind" : this.view) },
        option("", "Follow the story"),
        ...this.sky.bodies.map((body) => option(body.name, body.label)),
      );
      this.figures = Object.fromEntries(
        ["name", "range", "speed", "countdown", "hidden"].map((name) => [
          name,
          element("p", { className: `sky-${name}` }),
        ]),
      );
      this.inset = hasInset ? element("canvas", { className: "sky-inset", title: "Swap the views" }) : null;
      if (this.inset) this.inset.onclick = () => this.choose(this.insetView());
      root.classList.add("sky-view");
      root.replaceChildren(
        this.canvas,
        element("div", { className: "sky-figures" }, ...Object.values(this.figures)),
        element(
          "div",
          { className: "sky-controls" },
          element("div", { className: "segments", role: "group", ariaLabel: "View" }, ...this.buttons),
          this.menu,
          this.inset ?? "",
        ),
      );
      const drag = (right, down) => this.adjust(-right / 200, down / 200, 1);
      Voyager.followGestures(this.canvas, { drag, zoom: (factor) => this.adjust(0, 0, factor) });
      this.canvas.ondblclick = () => this.choose(this.view);
      const keys = {
        ArrowLeft: () => drag(20, 0),
        ArrowRight: () => drag(-20, 0),
        ArrowUp: () => drag(0, 20),
        ArrowDown: () => drag(0, -20),
        "+": () => this.adjust(0, 0, 1.3),
        "=": () => this.adjust(0, 0, 1.3),
        "-": () => this.adjust(0, 0, 1 / 1.3),
        0: () => this.choose(this.view),
      };
      this.canvas.onkeydown = (event) => Voyager.pressKey(keys, event);
    }

    insetView() {
      return this.view === "above" ? "behind" : "above";
    }

    choose(view) {
      this.view = view;
      this.wish = { turn: 0, tilt: 0, zoom: 1 };
      this.turning = this.last = null;
      for (const button of this.buttons) button.ariaPressed = String(button.value === view);
      this.redraw();
    }

    nextView() {
      const views = Object.keys(VIEWS).filter((view) => view !== "camera" || this.moment?.picture);
      this.choose(views[(views.indexOf(this.view) + 1) % views.length]);
    }

    adjust(turn, tilt, zoom) {
      const { wish } = this;
      const sign = this.view === "above" ? 1 : -1;
      wish.turn += sign * turn;
      wish.tilt = clamp(wish.tilt + sign * tilt, -2.3, 1.5);
      wish.zoom = clamp(wish.zoom * zoom, 1e-3, 1e4);
      this.redraw();
    }

    /**
     * Shows a moment, at once. It has `utcS`, and may have:
     * `speed`, in seconds to a second; the `target` to look at; `isSending`; the `traffic` of crossing.js;
     * and the latest `picture`, with the `strength` of its field and the `flash` of its shutter, from 0 to 1.
     */
    show(moment) {
      this.moment = moment;
      this.draw(false);
    }

    redraw() {
      this.request ||= requestAnimationFrame(() => this.draw(false));
    }

    /** The camera's field. It keeps its place on the target, which it was following when the shutter opened. */
    field() {
      const { picture, utcS, strength = 1, flash = 0 } = this.moment;
      if (picture?.ra_deg == null) return null;
      const body = this.sky.bodyOf(picture.target);
      const [then, now] = [picture.shutter_s, utcS].map((time) => body && this.sky.fromCraft(body.name, time));
      const axes = Voyager.cameraAxes(picture).map((axis) => (body ? carried(axis, then, now) : axis));
      const half = Math.tan((this.sky.field_deg[picture.camera] * Math.PI) / 360);
      const age = utcS - picture.shutter_s;
      const when = Math.abs(age) < 600 ? "" : age > 0 ? `, ${words.duration(age)} ago` : `, in ${words.duration(-age)}`;
      const label = `${words.capital(picture.camera)} angle, ${picture.filter}${this.view === "camera" ? when : ""}`;
      return { axes, half, strength, flash, label, target: picture.target };
    }

    target(field) {
      const asked = [this.view === "camera" && field?.target, this.menu.value, this.moment.target];
      return asked.find((name) => name && this.sky.bodyOf(name)) ?? this.sky.nearestSubject(this.moment.utcS);
    }

    /** While time runs, the view turns from one target to the next instead of jumping. */
    pose(target, field, now) {
      const { utcS, speed } = this.moment;
      const poseFor = (name) => viewpoints[this.view](this.sky, utcS, { ...this.wish, target: name }, field);
      const goal = poseFor(target);
      if (!speed || stillness.matches || this.view === "camera") this.turning = null;
      else if (this.last && this.last.target !== target) {
        const held = this.turning && this.last.pose;
        this.turning = { since: now, target: this.last.target, held };
      }
      const share = this.turning ? (now - this.turning.since) / TURN_MS : 1;
      if (share >= 1) this.turning = null;
      let pose = goal;
      if (this.turning) {
        const from = this.turning.held ?? poseFor(this.turning.target);
        pose = viewpoints.between(this.view === "behind" ? { ...from, eye: goal.eye } : from, goal, share);
      }
      this.last = { target, pose };
      return pose;
    }

    /** In motion, globes get as many rays as there is time for. At rest they get one for each pixel. */
    draw(isAtRest) {
      this.request = cancelAnimationFrame(this.request);
      clearTimeout(this.timer);
      if (!this.moment || !this.canvas.clientWidth) return;
      const [started, field] = [performance.now(), this.field()];
      const target = this.target(field);
      const view = this.view === "camera" && !field ? "behind" : this.view;
      const { utcS, speed = 0, isSending, traffic } = this.moment;
      const wallS = speed && !stillness.matches ? started / 1000 : 0;
      const scene = { utcS, speed, isSending, traffic, wallS, field, target, course: this.course };
      const maxPixels = isAtRest ? MOST_RAYS : this.rays;
      const pose = this.pose(target, field, started);
      this.frame = Voyager.drawSky(surface(this.canvas), this.sky, pose, { ...scene, view, maxPixels });
      if (!isAtRest) {
        const spare = FRAME_BUDGET_MS / Math.max(performance.now() - started, 1);
        this.rays = clamp(this.rays * clamp(spare ** 0.3, 0.7, 1.03), FEWEST_RAYS, MOST_RAYS / 4);
        this.timer = setTimeout(() => this.draw(true), speed ? 5 * REST_MS : REST_MS);
      }
      if (this.inset?.clientWidth && (!speed || !(started < this.insetDue))) {
        this.insetDue = started + INSET_EVERY_MS;
        const other = this.insetView();
        const wish = { target: other === "above" ? this.sky.centre : target, turn: 0, tilt: 0, zoom: 1 };
        const small = { ...scene, view: other, isInset: true, maxPixels: 8000 };
        Voyager.drawSky(surface(this.inset), this.sky, viewpoints[other](this.sky, utcS, wish), small);
      }
      this.buttons[2].disabled = !field;
      this.writeFigures(this.sky.bodyOf(target));
    }

    writeFigures(body) {
      const { sky, figures } = this;
      const [craft, other] = ["craft", body.name].map((name) => sky.state(name, this.moment.utcS));
      const isNear = body === sky.planet || body.is_moon;
      const speed = length(subtract(craft.kmS, isNear ? other.kmS : sky.state("sun", this.moment.utcS).kmS));
      setText(figures.name, body.label);
      setText(
        figures.range,
        `${words.distance(length(subtract(craft.km, other.km)))}${isNear ? " from its centre" : " away"}`,
      );
      setText(figures.speed, `${speed.toFixed(1)} km/s relative to ${isNear ? "it" : "the Sun"}`);
      const wait = (body.nearest_s ?? NaN) - this.moment.utcS;
      const countdown = wait > 0 ? `Closest in ${words.duration(wait)}` : `Closest ${words.duration(-wait)} ago`;
      setText(figures.countdown, Number.isNaN(wait) ? "" : Math.abs(wait) < 60 ? "Closest now" : countdown);
      const blocker = sky.byName.get(sky.hiddenBy(this.moment.utcS));
      setText(figures.hidden, blocker ? `${blocker.name === "sun" ? "The Sun" : blocker.label} hides Earth` : "");
    }
  }

  Voyager.SkyView = SkyView;
})();
