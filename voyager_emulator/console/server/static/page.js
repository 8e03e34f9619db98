// Small helpers for the page. Text only ever enters it as text nodes, never as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const option = (value, text = value) => element("option", { value }, text);

export function setText(target, text) {
  const node = typeof target === "string" ? $(target) : target;
  if (node.textContent !== text) node.textContent = text;
}

const rootStyle = getComputedStyle(document.documentElement);
export const colours = Object.fromEntries(
  ["night", "rule", "ink", "faint", "gold", "signal", "good", "doubt", "bad", "aboard"].map((name) => [
    name,
    rootStyle.getPropertyValue(`--${name}`).trim(),
  ]),
);

/** A cleared context whose unit is the rem, with the canvas's size in rem and the device pixels to one. */
export function surface(canvas) {
  const scale = parseFloat(rootStyle.fontSize) * devicePixelRatio;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(scale, scale);
  return { pen, width: width / scale, height: height / scale, scale };
}

/** Text is set at its size in pixels, because browsers will not draw a font that is less than a pixel high. */
export function write(pen, text, x, y, { size = 0.82, colour = colours.faint, align = "center", bold = false } = {}) {
  const scale = pen.getTransform().a;
  pen.save();
  pen.resetTransform();
  Object.assign(pen, { fillStyle: colour, textAlign: align, textBaseline: "middle" });
  pen.font = `${bold ? 700 : 400} ${size * scale}px ${rootStyle.fontFamily}`;
  pen.fillText(text, x * scale, y * scale);
  const width = pen.measureText(text).width / scale;
  pen.restore();
  return width;
}

export function line(pen, points, colour, width) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  pen.stroke();
}

export function disc(pen, x, y, radius, fill) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = fill;
  pen.fill();
}

let toastTimer;
export function toast(text, isBad = false) {
  Object.assign($("toast"), { textContent: text, hidden: false, className: isBad ? "bad" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), 3000 + 40 * text.length);
}
