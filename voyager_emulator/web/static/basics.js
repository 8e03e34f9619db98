// Small helpers for every page. Text only ever enters a page as text nodes, never as markup.
// These are classic scripts, as browsers refuse modules from a folder. Each adds to the one global, `Voyager`.
"use strict";

globalThis.Voyager ??= {};

(() => {
  const $ = (id) => document.getElementById(id);

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const option = (value, text = value) => element("option", { value }, text);

  function setText(target, text) {
    const node = typeof target === "string" ? $(target) : target;
    if (node.textContent !== text) node.textContent = text;
  }

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

  /** How many items of a sorted list have a key that is at most `value`. */
  function countUpTo(items, value, key = (item) => item) {
    let [low, high] = [0, items.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (key(items[middle]) <= value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The rows of a table that names its columns only once, as objects. */
  function records({ columns, rows }) {
    return rows.map((row) => {
      const record = {};
      for (let place = 0; place < columns.length; place++) record[columns[place]] = row[place] ?? null;
      return record;
    });
  }

  const stillness = matchMedia("(prefers-reduced-motion: reduce)");
  const rootStyle = getComputedStyle(document.documentElement);
  const colours = Object.fromEntries(
    ["night", "rule", "ink", "faint", "gold", "signal", "good", "doubt", "bad", "aboard"].map((name) => [
      name,
      rootStyle.getPropertyValue(`--${name}`).trim(),
    ]),
  );

  /** A cleared context whose unit is the rem, with the canvas's size in rem and the device pixels to one. */
  function surface(canvas) {
    const scale = parseFloat(rootStyle.fontSize) * devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    pen.reset();
    pen.scale(scale, scale);
    return { pen, width: width / scale, height: height / scale, scale };
  }

  /** Text is set at its size in pixels, because browsers will not draw a font that is less than a pixel high. */
  function withFont(pen, { size = 0.82, bold = false }, use) {
    const scale = pen.getTransform().a;
    pen.save();
    pen.resetTransform();
    pen.font = `${bold ? 700 : 400} ${size * scale}px ${rootStyle.fontFamily}`;
    const result = use(scale);
    pen.restore();
    return result;
  }

  const widthOf = (pen, text, style = {}) => withFont(pen, style, (scale) => pen.measureText(text).width / scale);

  function write(pen, text, x, y, { colour = colours.faint, align = "center", outline = null, ...style } = {}) {
    return withFont(pen, style, (scale) => {
      Object.assign(pen, { fillStyle: colour, textAlign: align, textBaseline: "middle" });
      if (outline) {
        Object.assign(pen, { strokeStyle: outline, lineWidth: 0.22 * scale, lineJoin: "round" });
        pen.strokeText(text, x * scale, y * scale);
      }
      pen.fillText(text, x * scale, y * scale);
      return pen.measureText(text).width / scale;
    });
  }

  function line(pen, points, colour, width) {
    pen.beginPath();
    for (const [x, y] of points) pen.lineTo(x, y);
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    pen.stroke();
  }

  function disc(pen, x, y, radius, fill) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fillStyle = fill;
    pen.fill();
  }

  /** Calls `drag(right, down)` and `zoom(factor, x, y)`, in CSS pixels, for a mouse, a wheel or fingers. */
  function followGestures(target, { drag, zoom }) {
    const pointers = new Map();
    const spread = ([first, second]) => Math.hypot(first[0] - second[0], first[1] - second[1]);
    target.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      target.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    target.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
      const [last, before] = [pointers.get(pointerId), [...pointers.values()]];
      if (!last) return;
      const after = [...pointers.set(pointerId, [x, y]).values()];
      if (after.length === 1) drag(x - last[0], y - last[1]);
      else if (spread(before) && spread(after))
        zoom(spread(after) / spread(before), (after[0][0] + after[1][0]) / 2, (after[0][1] + after[1][1]) / 2);
    });
    for (const name of ["pointerup", "pointercancel"])
      target.addEventListener(name, ({ pointerId }) => pointers.delete(pointerId));
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      zoom(Math.exp(-clamp(pixels, -200, 200) / 400), event.offsetX, event.offsetY);
    };
    target.addEventListener("wheel", onWheel, { passive: false });
  }

  /** Calls the action that `keys` has for a key, unless the browser's own shortcut is meant. */
  function pressKey(keys, event) {
    const action = keys[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    action(event);
  }

  Object.assign(Voyager, { $, element, option, setText, clamp, countUpTo, records, stillness, colours });
  Object.assign(Voyager, { surface, widthOf, write, line, disc, followGestures, pressKey });
})();
