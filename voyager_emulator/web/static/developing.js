// Turns received frames into what a page shows: levels, and colour from three filters.
// From a folder a page may draw a picture but not read its pixels, so all of this is done by blending.
"use strict";

(() => {
  const SIDE = 800;
  const COLOUR_SIDE = 160;
  const BORROWED = 0.78;
  const SMALL_PIXELS = 130;
  const MAX_LOADED = 120;
  const loaded = new Map();

  /** The image at an address if it is ready. If not, this fetches it and then calls `onReady`. */
  function imageAt(address, onReady) {
    let entry = loaded.get(address);
    if (!entry) {
      const image = Object.assign(new Image(), { src: address });
      entry = { image, waiting: new Set() };
      const settle = (state) => () => {
        entry.state = state;
        for (const call of entry.waiting) call();
        entry.waiting.clear();
      };
      image.decode().then(settle("ready"), settle("missing"));
    }
    loaded.delete(address);
    loaded.set(address, entry);
    if (loaded.size > MAX_LOADED) loaded.delete(loaded.keys().next().value);
    if (!entry.state && onReady) entry.waiting.add(onReady);
    return entry.state === "ready" ? entry.image : null;
  }

  const isMissing = (address) => loaded.get(address)?.state === "missing";

  /** Whether a picture's target is in its frame, and too small to make out without zooming. */
  const isSmall = ({ diameter_pixels: diameter, target_x: x, target_y: y }) =>
    diameter != null && diameter < SMALL_PIXELS && Math.min(x, y) > 0 && Math.max(x, y) < SIDE;

  function fill(pen, operation, shares) {
    pen.save();
    pen.resetTransform();
    pen.globalCompositeOperation = operation;
    pen.fillStyle = `rgb(${shares.map((share) => 255 * share)})`;
    pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
    pen.restore();
  }

  /** Stretches the values from `black` to `white` over the whole range. */
  function setLevels(pen, black, white) {
    const grey = (share) => [share, share, share];
    if (white < 255) fill(pen, "color-dodge", grey(1 - white / 255));
    if (black > 0) fill(pen, "color-burn", grey(1 - black / white));
  }

  function blank(side) {
    const pen = new OffscreenCanvas(side, side).getContext("2d");
    pen.scale(side / SIDE, side / SIDE);
    return pen;
  }

  /**
   * Colours the second frame, which `pen` holds. Each frame is given its `tint` and `weight`, and moved onto the second
   * by its `overlay`. A filter that is still to come borrows part of the latest frame. The colour is worked at a low
   * resolution, so the detail is the second frame's alone, and what does not quite line up leaves no sharp fringe.
   */
  function addColours(pen, frames, images, set) {
    const heaviest = Math.max(...frames.map(({ weight }) => weight));
    const side = isSmall(frames[1]) ? pen.canvas.width : COLOUR_SIDE;
    const added = (size, isMoved) => {
      const [sum, sheet] = [blank(size), blank(size)];
      sheet.imageSmoothingQuality = "medium";
      sum.globalCompositeOperation = "lighter";
      frames.forEach(({ tint, weight, overlay }, place) => {
        const borrowed = place === frames.length - 1 ? set.slice(frames.length) : [];
        const shares = borrowed.reduce((all, later) => all.map((share, at) => share + BORROWED * later.tint[at]), tint);
        sheet.save();
        if (overlay && isMoved) sheet.transform(...overlay);
        sheet.drawImage(images[place], 0, 0, SIDE, SIDE);
        sheet.restore();
        fill(
          sheet,
          "multiply",
          shares.map((share) => (share * weight) / heaviest),
        );
        sum.drawImage(sheet.canvas, 0, 0, SIDE, SIDE);
      });
      setLevels(sum, 0, 255 / heaviest);
      return sum.canvas;
    };
    // Frames that have no place on the sky, such as the planes of a file, lie exactly over each other.
    if (frames[0].ra_deg == null) return pen.drawImage(added(pen.canvas.width, false), 0, 0, SIDE, SIDE);
    // Where the frames do not all overlap, the picture's mean colour stands in.
    const colour = blank(side);
    colour.drawImage(added(1, false), 0, 0, SIDE, SIDE);
    for (const { overlay } of frames.filter((frame) => frame.overlay)) {
      const outline = new Path2D();
      outline.addPath(new Path2D(`M6 6H${SIDE - 6}V${SIDE - 6}H6z`), new DOMMatrix(overlay));
      colour.clip(outline);
    }
    colour.drawImage(added(side, true), 0, 0, SIDE, SIDE);
    pen.globalCompositeOperation = "color";
    pen.drawImage(colour.canvas, 0, 0, SIDE, SIDE);
  }

  /** Fills the ends of lines that the compressor cut off from the lines around, or they would take on colour. */
  function gapsFilled(image) {
    const pen = blank(SIDE);
    pen.globalCompositeOperation = "lighten";
    for (const down of [0, -1, 1, -2]) pen.drawImage(image, 0, down);
    return pen.canvas;
  }

  /**
   * A canvas of one frame in grey, or of the first two or all three of a colour `set`. It is nothing until their files
   * have loaded, and `onReady` is called as each does.
   */
  function develop(frames, { set = frames, side = SIDE, black = 0, white = 255, onReady }) {
    const images = frames.map(({ file }) => imageAt(file, onReady));
    if (images.includes(null)) return null;
    const pen = blank(side);
    pen.imageSmoothingQuality = "medium";
    const sources = images.map((image, at) => (images[1] && frames[at].is_compressed ? gapsFilled(image) : image));
    pen.drawImage(sources[1] ?? sources[0], 0, 0, SIDE, SIDE);
    if (frames.length > 1) addColours(pen, frames, sources, set);
    setLevels(pen, black, white);
    return pen.canvas;
  }

  /** Gives each picture that is one of three filters its `set`, which lists all three in the order of their taking. */
  function joinColourSets(pictures) {
    const sets = new Map();
    for (const picture of pictures.filter((each) => each.colour_set)) {
      if (!sets.has(picture.colour_set)) sets.set(picture.colour_set, []);
      sets.get(picture.colour_set).push(picture);
    }
    for (const set of sets.values()) for (const picture of set) picture.set = set.length === 3 ? set : null;
    return pictures;
  }

  /** The glowing edge of a picture that is still arriving, with `room` below it. */
  function drawScanLine(pen, left, y, width, room) {
    const glow = pen.createLinearGradient(0, y, 0, y + 1.2);
    glow.addColorStop(0, `${Voyager.colours.signal}70`);
    glow.addColorStop(1, `${Voyager.colours.signal}00`);
    pen.fillStyle = glow;
    pen.fillRect(left, y, width, Math.min(1.2, room));
    Voyager.line(
      pen,
      [
        [left, y],
        [left + width, y],
      ],
      "#c8f3ff",
      0.1,
    );
  }

  Voyager.developing = { SIDE, imageAt, isMissing, isSmall, develop, joinColourSets, drawScanLine };
})();
