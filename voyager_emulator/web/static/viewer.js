// The picture viewer of the replay, the report and the console. report/mission/viewer.py describes each picture.
"use strict";

(() => {
  const { clamp, element, setText, words } = Voyager;
  const { SIDE, develop, imageAt, isMissing } = Voyager.developing;
  const MAX_PIXEL_SIZE = 64;
  const FILM_FRAME_MS = 125;
  const MIN_FILM_FRAMES = 3;

  const toggle = (name, text, key) =>
    element("button", { type: "button", name, title: `Key ${key}`, ariaPressed: "false" }, text);
  const button = (name, text, ariaLabel = text) =>
    element("button", { type: "button", name, ariaLabel, title: ariaLabel }, text);
  const level = (name, text) => element("label", {}, text, element("input", { type: "range", name, min: 0, max: 255 }));
  const group = (...parts) => element("div", { className: "viewer-group" }, ...parts);

  class Viewer {
    constructor() {
      const hint = "The picture. Drag or use Shift and the arrow keys to move it, and scroll or use + and − to zoom.";
      this.canvas = element("canvas", { tabIndex: 0, autofocus: true, role: "img", ariaLabel: hint });
      this.text = Object.fromEntries(
        ["title", "provenance", "caption", "outcome", "notes", "pixel", "place"].map((name) => [
          name,
          element(name === "title" ? "h2" : "p", { className: `viewer-${name}` }),
        ]),
      );
      const { title, provenance, caption, outcome, notes, pixel, place } = this.text;
      this.link = element("a", { target: "_blank" }, "The untouched file");
      this.legend = element(
        "p",
        { className: "viewer-legend" },
        ...Object.entries({ wrong: "wrong", doubt: "in doubt", lost: "lost" }).map(([className, text]) =>
          element("span", { className }, text),
        ),
      );
      const form = element(
        "form",
        { onsubmit: (event) => event.preventDefault() },
        group(
          button("earlier", "←", "Earlier picture"),
          place,
          button("later", "→", "Later picture"),
          button("close", "Close"),
        ),
        element("div", { className: "viewer-words" }, title, provenance, caption, outcome),
        group(
          button("out", "−", "Zoom out"),
          button("in", "+", "Zoom in"),
          button("fit", "Fit"),
          button("pixels", "Pixels"),
        ),
        group(toggle("colour", "Colour", "C"), toggle("north", "North up", "N"), toggle("errors", "Errors", "E")),
        group(toggle("stretch", "Stretch", "S"), toggle("film", "Film", "P"), button("screen", "Full screen")),
        group(level("black", "Black"), level("white", "White")),
        this.legend,
        notes,
        element("p", {}, this.link),
      );
      this.controls = form.elements;
      this.stage = element("div", { className: "viewer-stage" }, this.canvas, pixel);
      this.whole = element("div", { className: "viewer-whole" }, this.stage, form);
      this.dialog = element("dialog", { className: "picture-viewer", ariaLabel: "Picture viewer" }, this.whole);
      this.wants = { colour: true, stretch: true, north: false, errors: false, film: false };
      this.redraw = () => (this.request ||= requestAnimationFrame(() => this.draw()));
      document.body.append(this.dialog);
      this.listen();
    }

    listen() {
      const { canvas, controls, dialog } = this;
      const actions = {
        earlier: () => this.step(-1),
        later: () => this.step(1),
        close: () => dialog.close(),
        in: () => this.zoomBy(1.6),
        out: () => this.zoomBy(1 / 1.6),
        fit: () => this.zoomBy(0),
        pixels: () => this.zoomBy(16 / this.pixelSize()),
        screen: () => (document.fullscreenElement ? document.exitFullscreen() : this.whole.requestFullscreen()),
        ...Object.fromEntries(Object.keys(this.wants).map((name) => [name, () => this.want(name, !this.wants[name])])),
        colour: () => {
          Object.assign(this.wants, { colour: this.frames().length === 1, errors: false });
          this.want("film", false);
        },
      };
      for (const [name, action] of Object.entries(actions)) controls[name].onclick = action;
      controls.screen.hidden = !document.fullscreenEnabled;
      controls.black.oninput = controls.white.oninput = () => {
        const white = Math.max(controls.white.valueAsNumber, 2);
        this.levels = { white, black: Math.min(controls.black.valueAsNumber, white - 1) };
        this.wants.stretch = true;
        this.refresh();
      };
      const arrow = (right, down) => (event) => {
        if (event.shiftKey || down) this.moveBy(-60 * right, -60 * down);
        else this.step(right);
      };
      const press = (name) => () => controls[name].click();
      const keys = { ArrowLeft: arrow(-1, 0), ArrowRight: arrow(1, 0), ArrowUp: arrow(0, -1), ArrowDown: arrow(0, 1) };
      const shortcuts = { "+": "in", "=": "in", "-": "out", 0: "fit", 1: "pixels", f: "screen", p: "film" };
      for (const [key, name] of Object.entries({ ...shortcuts, c: "colour", n: "north", e: "errors", s: "stretch" }))
        keys[key] = press(name);
      dialog.onkeydown = (event) => {
        if (!(event.target.type === "range" && event.key.startsWith("Arrow"))) Voyager.pressKey(keys, event);
      };
      dialog.onclose = () => {
        this.want("film", false);
        if (document.fullscreenElement === this.whole) document.exitFullscreen();
      };
      Voyager.followGestures(canvas, { drag: (x, y) => this.moveBy(x, y), zoom: (...given) => this.zoomBy(...given) });
      canvas.ondblclick = ({ offsetX, offsetY }) => this.zoomBy(this.zoom > 1 ? 0 : 6, offsetX, offsetY);
      canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => this.sayPixel(offsetX, offsetY));
      new ResizeObserver(this.redraw).observe(canvas);
    }

    /** Shows one of a list of pictures. `wants` turns any of colour, stretch, north, errors and film on or off. */
    open(pictures, picture, wants = {}) {
      Object.assign(this, { pictures, picture, zoom: 1, offset: [0, 0], levels: null, plate: null });
      Object.assign(this.wants, wants);
      if (!this.dialog.open) this.dialog.showModal();
      this.want("film", Boolean(wants.film));
    }

    /** The pictures of one target through one camera and filter. */
    film() {
      const { target, camera, filter } = this.picture;
      const frames = this.pictures.filter(
        (each) => each.target === target && each.camera === camera && each.filter === filter,
      );
      return frames.length >= MIN_FILM_FRAMES ? frames : null;
    }

    want(name, isWanted) {
      this.wants[name] = isWanted;
      if (name === "stretch") this.levels = null;
      if (name === "film") {
        clearInterval(this.timer);
        this.reel = isWanted ? this.film() : null;
        if (this.reel) this.timer = setInterval(() => this.nextFrame(), FILM_FRAME_MS);
      }
      this.refresh();
    }

    nextFrame() {
      const ahead = (steps) => this.reel[(this.reel.indexOf(this.picture) + steps) % this.reel.length];
      for (const steps of [2, 3]) imageAt(ahead(steps).file);
      if (!imageAt(ahead(1).file) && !isMissing(ahead(1).file)) return;
      this.picture = ahead(1);
      this.refresh();
    }

    /** The frames on show. Errors belong to one frame, and a film is of one filter. */
    frames() {
      const { picture, wants } = this;
      return wants.colour && picture.set && !wants.errors && !this.reel ? picture.set : [picture];
    }

    /** In colour, the three frames of a set are one picture. */
    neighbour(way) {
      const [frames, place] = [this.frames(), this.pictures.indexOf(this.picture)];
      for (let next = place + way; this.pictures[next]; next += way)
        if (!frames.includes(this.pictures[next])) return this.pictures[next];
      return null;
    }

    step(way) {
      this.want("film", false);
      this.picture = this.neighbour(way) ?? this.picture;
      this.refresh();
    }

    /** The size of one of the picture's pixels, in CSS pixels. */
    pixelSize() {
      const angle = (this.turnDeg() * Math.PI) / 180;
      const room = Math.min(this.canvas.clientWidth, this.canvas.clientHeight);
      return (this.zoom * room) / SIDE / (this.reel ? 1 : Math.abs(Math.cos(angle)) + Math.abs(Math.sin(angle)));
    }

    turnDeg() {
      return this.wants.north ? -((this.frames()[1] ?? this.picture).north_deg ?? 0) : 0;
    }

    /** Zooms about a point of the canvas, which by default is its middle. */
    zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
      const zoom = clamp(this.zoom * factor, 1, (this.zoom * MAX_PIXEL_SIZE) / this.pixelSize());
      const from = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
      this.offset = this.offset.map((offset, axis) => from[axis] + ((offset - from[axis]) * zoom) / this.zoom);
      this.zoom = zoom;
      this.moveBy(0, 0);
      this.sayPixel(x, y);
    }

    moveBy(right, down) {
      const reach = this.zoom > 1 ? 0.7 * SIDE * this.pixelSize() : 0;
      this.offset = [this.offset[0] + right, this.offset[1] + down].map((offset) => clamp(offset, -reach, reach));
      this.redraw();
    }

    /** From the picture's pixels to the canvas's. A film holds its target still, if that is in every frame. */
    transform() {
      const isHeld = this.reel?.every(({ target_x: x, target_y: y }) => x > 0 && x < SIDE && y > 0 && y < SIDE);
      const [x, y] = isHeld ? [this.picture.target_x, this.picture.target_y] : [SIDE / 2, SIDE / 2];
      return new DOMMatrix()
        .translate(this.canvas.clientWidth / 2 + this.offset[0], this.canvas.clientHeight / 2 + this.offset[1])
        .scale(this.pixelSize())
        .rotate(this.turnDeg())
        .translate(-x, -y);
    }

    sayPixel(x, y) {
      const point = this.transform().inverse().transformPoint({ x, y });
      const isInside = Math.min(point.x, point.y) >= 0 && Math.max(point.x, point.y) < SIDE;
      const where = isInside ? ` · column ${Math.floor(point.x)}, row ${Math.floor(point.y)}` : "";
      setText(this.text.pixel, `${Math.round(100 * this.pixelSize())}%${where}`);
    }

    currentLevels() {
      const white = Math.max(...(this.reel ?? [this.frames()[1] ?? this.picture]).map((frame) => frame.white));
      return this.wants.stretch ? (this.levels ?? { black: 0, white }) : { black: 0, white: 255 };
    }

    refresh() {
      const { picture, controls, text, wants } = this;
      const [frames, { black, white }] = [this.frames(), this.currentLevels()];
      const can = {
        colour: picture.set,
        north: picture.north_deg != null,
        errors: true,
        stretch: true,
        film: this.film(),
      };
      const is = { ...wants, colour: frames.length > 1, film: Boolean(this.reel) };
      for (const name in wants) {
        controls[name].disabled = !can[name];
        controls[name].ariaPressed = String(Boolean(can[name] && is[name]));
      }
      controls.earlier.ariaDisabled = String(!this.neighbour(-1));
      controls.later.ariaDisabled = String(!this.neighbour(1));
      [controls.black.value, controls.white.value] = [black, white];
      const list = this.reel ?? this.pictures;
      setText(text.place, `${words.count(list.indexOf(picture) + 1)} of ${words.count(list.length)}`);
      setText(text.title, picture.title);
      setText(text.provenance, picture.provenance);
      setText(text.caption, picture.caption);
      setText(text.outcome, frames.map(({ id, filter, outcome }) => `${id}, ${filter}: ${outcome}`).join("\n"));
      const turnedDeg = Math.round(Math.abs(((540 + this.turnDeg()) % 360) - 180));
      const notes = [
        is.colour && "Three frames, through three filters, laid over each other. The colours are approximate.",
        can.north && wants.north && `Turned ${turnedDeg}° to put celestial north up.`,
        black || white < 255
          ? `Contrast is stretched: ${black} is black and ${white} is white.`
          : "The values are as received.",
        wants.errors &&
          (picture.errors
            ? "The picture is dimmed, and marks are enlarged until you zoom in."
            : "No error is known in this picture."),
      ];
      setText(text.notes, notes.filter(Boolean).join(" "));
      this.legend.hidden = !(wants.errors && picture.errors);
      this.link.href = picture.file;
      this.redraw();
    }

    /** The map of errors, spread until each mark is a few pixels of the screen. */
    marks(image) {
      const reach = Math.round(clamp(2.5 / this.pixelSize() - 0.5, 0, 5));
      if (this.spread?.image !== image || this.spread.reach !== reach) {
        let marks = image;
        for (const [right, down] of [
          [1, 0],
          [0, 1],
        ]) {
          const pen = new OffscreenCanvas(SIDE, SIDE).getContext("2d");
          for (let by = -reach; by <= reach; by++) pen.drawImage(marks, by * right, by * down);
          marks = pen.canvas;
        }
        this.spread = { image, reach, marks };
      }
      return this.spread.marks;
    }

    draw() {
      this.request = 0;
      if (!this.dialog.open) return;
      const [frames, levels, { picture }] = [this.frames(), this.currentLevels(), this];
      const key = JSON.stringify([frames.map(({ file }) => file), levels]);
      if (this.plate?.key !== key) {
        const canvas = develop(frames, { ...levels, onReady: this.redraw });
        const missing = frames.find(({ file }) => isMissing(file));
        if (missing) setText(this.text.notes, `${missing.file} cannot be found. Keep its folder beside this page.`);
        this.plate = canvas ? { key, canvas } : missing ? null : this.plate;
        if (!canvas && this.plate) return;
      }
      const { pen } = Voyager.surface(this.canvas);
      if (!this.plate) return;
      pen.setTransform(new DOMMatrix().scale(devicePixelRatio).multiply(this.transform()));
      pen.imageSmoothingEnabled = this.pixelSize() < 2.5;
      pen.drawImage(this.plate.canvas, 0, 0);
      const errors = this.wants.errors && picture.errors && imageAt(picture.errors, this.redraw);
      if (errors) {
        pen.fillStyle = "#0006";
        pen.fillRect(0, 0, SIDE, SIDE);
        pen.globalAlpha = 0.85;
        pen.drawImage(this.marks(errors), 0, 0);
      }
    }
  }

  let viewer;
  Voyager.viewPicture = (...given) => (viewer ??= new Viewer()).open(...given);
})();
