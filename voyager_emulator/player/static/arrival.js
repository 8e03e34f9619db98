// The way home: pictures crossing the light time, the one that is arriving, the link, and the latest events.
"use strict";

(() => {
  const { $, clamp, colours, countUpTo, element, line, setText, surface, words } = Voyager;
  const { SIDE, develop, drawScanLine, imageAt, isMissing, isSmall } = Voyager.developing;
  const MAX_PLATES = 8;
  const MAX_THUMBNAILS = 40;
  const POINT_PIXELS = 4;
  const QUICKEST_SCAN_S = 0.12;
  const FILTER_COLOURS = { uv: "#c9a7ff", violet: "#a78bfa", blue: "#60a5fa", green: "#6fe3a8", red: "#ff7a85" };

  class Arrival {
    /** `redraw` is called when a file that was awaited has loaded. */
    constructor(recording, redraw) {
      Object.assign(this, { recording, redraw, plates: new Map(), shown: null });
      $("events").hidden = !recording.events.length;
    }

    show(utcS, speed, traffic) {
      this.showPicture(utcS, speed);
      this.showCrossing(traffic, speed);
      this.showLink(utcS, traffic);
      this.showEvents(utcS);
    }

    /** A picture with those of its colour set that came before it. */
    framesOf(picture) {
      const frames = picture.set?.slice(0, picture.set.indexOf(picture) + 1);
      return frames?.every((frame) => frame.first_s <= picture.first_s) ? frames : [picture];
    }

    plate(picture, side, isInColour, isStretched = true) {
      const frames = isInColour ? this.framesOf(picture) : [picture];
      const key = `${picture.id} ${frames.length} ${side} ${isStretched}`;
      if (!this.plates.has(key)) {
        const white = isStretched ? (frames[1] ?? picture).white : 255;
        const canvas = develop(frames, { set: picture.set, side, white, onReady: this.redraw });
        if (!canvas) return null;
        this.plates.set(key, canvas);
        if (this.plates.size > MAX_PLATES) this.plates.delete(this.plates.keys().next().value);
      }
      return this.plates.get(key);
    }

    showPicture(utcS, speed) {
      const { kept, arrivals } = this.recording;
      const count = countUpTo(kept, utcS, (picture) => picture.first_s);
      let picture = kept[count - 1];
      // When pictures pass faster than the eye can follow, each stays a moment, whole and in grey.
      const isRushed = Boolean(picture) && (picture.last_s - picture.first_s) / speed < QUICKEST_SCAN_S;
      if (isRushed && this.shown && performance.now() < this.heldUntil) return;
      if (isRushed && this.awaited) picture = this.awaited;
      if (!isRushed) for (const coming of kept.slice(count, count + 3)) imageAt(coming.file);
      const share =
        picture && !isRushed ? clamp((utcS - picture.first_s) / (picture.last_s - picture.first_s), 0, 1) : 1;
      const side = Math.min(Math.round($("picture").clientWidth * devicePixelRatio), SIDE);
      const plate = picture && side && this.plate(picture, side, !isRushed);
      const isLost = Boolean(picture) && isMissing(picture.file);
      this.awaited = picture && !plate && !isLost && isRushed ? picture : null;
      if (picture && !plate && !isLost) return;
      const before = share < 1 && count > 1 ? kept[count - 2] : null;
      const under = before && this.plate(before, side, true);
      this.heldUntil = performance.now() + 1000 * QUICKEST_SCAN_S;
      this.shown = picture;
      // While a picture's lines arrive, the magnifier stays on the one before, if that is of the same set.
      const addsColour = Boolean(picture?.set) && before?.set === picture.set;
      const look = [plate, share, under, isRushed];
      if (!speed || look.some((part, place) => part !== this.look?.[place])) {
        this.draw(plate, share, under, addsColour);
        if (plate && !isRushed) this.magnify(share < 1 ? addsColour && before : picture);
      }
      this.look = look;

      const next = arrivals[countUpTo(arrivals, utcS, (each) => each.first_s)];
      const wait = next ? `The first picture arrives in\n${words.duration(next.first_s - utcS)}` : "";
      const lost = isLost ? `${picture.file} cannot be found. Keep its folder beside this page.` : "";
      setText("awaiting", picture ? lost : wait || "No picture arrives in this run.");
      this.describe(picture, share, utcS);
    }

    /** The new lines are drawn over the picture before, which is dimmed unless they add a colour to it. */
    draw(plate, share, under, addsColour) {
      const { pen, width } = surface($("picture"));
      if (under) {
        pen.globalAlpha = addsColour ? 1 : 0.3;
        pen.drawImage(under, 0, 0, width, width);
        pen.globalAlpha = 1;
      }
      const edge = share * width;
      if (plate && share) pen.drawImage(plate, 0, 0, plate.width, share * plate.height, 0, 0, width, edge);
      if (plate && share < 1) drawScanLine(pen, 0, edge, width, width - edge);
    }

    /** Rings a small target, and shows it larger in a corner. A real frame's aim is not known well enough. */
    magnify(picture) {
      const base = picture && (this.framesOf(picture)[1] ?? picture);
      if (!base || !isSmall(base) || base.provenance !== "Rendered") return;
      // Stretching would burn out a point of light, and lose its colour.
      const plate = this.plate(picture, SIDE, true, base.diameter_pixels > POINT_PIXELS);
      if (!plate) return;
      const pen = $("picture").getContext("2d");
      const width = pen.canvas.width / pen.getTransform().a;
      const [half, radius] = [Math.max(0.75 * base.diameter_pixels, 9), 0.2 * width];
      const [x, y] = [width - radius - 0.4, radius + 0.4];
      const circle = (...given) => {
        pen.beginPath();
        pen.arc(...given, 0, 2 * Math.PI);
        Object.assign(pen, { strokeStyle: colours.gold, lineWidth: 0.08 });
        pen.stroke();
      };
      circle(...[base.target_x, base.target_y, Math.max(half, 24)].map((pixels) => (pixels * width) / SIDE));
      circle(x, y, radius + 0.04);
      Voyager.write(pen, "magnified", x, y + radius + 0.7, { colour: colours.gold, size: 0.75, outline: "#000a" });
      pen.clip();
      pen.imageSmoothingEnabled = half > 40;
      const from = [base.target_x - half, base.target_y - half, 2 * half, 2 * half];
      pen.drawImage(plate, ...from, x - radius, y - radius, 2 * radius, 2 * radius);
    }

    describe(picture, share, utcS) {
      $("enlarge").disabled = $("provenance").hidden = !picture;
      setText("picture-name", picture?.title ?? "");
      setText("provenance", picture?.provenance ?? "");
      setText("picture-caption", picture ? `Taken ${picture.caption}` : "");
      const way = picture?.from_tape ? "From tape" : "Live";
      const progress = () =>
        share < 1
          ? `${way}, ${words.codeName(picture.code)}: line ${Math.floor(share * SIDE)}`
          : `${picture.id}${picture.from_tape ? ", from tape" : ""}: ${picture.outcome}`;
      setText("picture-progress", picture ? progress() : "");
      $("picture-progress").className = share < 1 ? "arriving" : "";
      const marks = (picture?.set ?? []).map(({ filter, first_s: firstS }) => [filter, firstS <= utcS]);
      if (String(marks) === this.marks) return;
      this.marks = String(marks);
      $("filters").replaceChildren(
        ...marks.map(([title, hasArrived]) => {
          const mark = element("span", { title, className: hasArrived ? "arrived" : "" });
          mark.style.color = FILTER_COLOURS[title] ?? colours.doubt;
          return mark;
        }),
      );
    }

    showCrossing(traffic, speed) {
      const canvas = surface($("crossing"));
      const ripple = speed && !Voyager.stillness.matches ? 0.0016 * performance.now() : 0;
      const pointAt = Voyager.drawCrossing(canvas, { inset: 3, y: 3.1, ripple }, traffic);
      const [{ pen }, isFew] = [canvas, !this.recording.is_crowded && traffic.pictures.length <= MAX_THUMBNAILS];
      for (const { picture, share } of traffic.pictures.toReversed()) {
        const [[x, y], half] = [pointAt(share), isFew ? 1.05 : 0.32];
        if (isFew && picture.file)
          picture.thumbnail ??= develop([picture], { side: 64, white: picture.white, onReady: this.redraw });
        const corners = [
          [-1, -1],
          [1, -1],
          [1, 1],
          [-1, 1],
          [-1, -1],
        ].map(([right, down]) => [x + half * right, y + half * down]);
        line(pen, corners, colours.signal, 0.16);
        pen.fillStyle = "#0b2a3a";
        pen.fill();
        if (isFew && picture.thumbnail) pen.drawImage(picture.thumbnail, ...corners[0], 2 * half, 2 * half);
      }
    }

    showLink(utcS, traffic) {
      const { station, signal, lastSignal, hiddenBy, onTape } = this.recording.linkAt(utcS);
      const place = this.recording.places[station.split("+")[0]];
      const silence = hiddenBy
        ? `Behind ${this.recording.sky.byName.get(hiddenBy).label}`
        : signal
          ? "None hears"
          : "–";
      setText("station", station ? (place ?? `${station} dish`) : silence);
      Object.assign($("station"), { title: station, className: station ? "" : hiddenBy || signal ? "bad" : "faint" });
      // Between simulated spans the last reading stays, dimmed.
      const { margin_db: margin, is_decoded: isDecoded, rate_bps: rate } = signal ?? lastSignal ?? {};
      setText("margin", margin == null ? (signal ? "no signal" : "–") : words.decibels(margin));
      $("margin").className = signal ? (isDecoded && margin >= 0 ? "good" : "bad") : "faint";
      $("margin").title = signal
        ? `At ${words.rate(rate)}`
        : "The last reading. No frames are simulated in quiet time.";
      setText("tape", onTape ? words.count(onTape) : "empty");
      setText("in-flight", traffic.pictures.length ? words.plural(traffic.pictures.length, "picture") : "no picture");
      $("tape").className = onTape ? "" : "faint";
      $("in-flight").className = traffic.pictures.length ? "" : "faint";
    }

    showEvents(utcS) {
      const { events } = this.recording;
      const count = countUpTo(events, utcS, (event) => event.utc_s);
      if (count === this.eventCount) return;
      this.eventCount = count;
      const rows = events.slice(Math.max(count - 4, 0), count).map(({ event, detail, ...each }) => {
        const className = `${each.is_on_earth ? "earth" : ""} ${each.is_alarm ? "alarm" : ""}`;
        const title = `${words.stamp(each.utc_s)}, ${each.is_on_earth ? "on Earth" : "on board"}: ${detail}`;
        return element("li", { className, title }, element("b", {}, event), ` ${detail}`);
      });
      $("events").replaceChildren(...rows.reverse());
    }
  }

  Voyager.Arrival = Arrival;
})();
