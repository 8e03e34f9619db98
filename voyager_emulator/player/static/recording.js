// What the run recorded (see record.py), and what of it holds at any moment.
// A `position` is a place in the telling, in seconds. A `utcS` is a time of the run.
"use strict";

(() => {
  const { clamp, countUpTo, records } = Voyager;
  const LIGHT_KM_S = 299_792.458;
  const LOOK_AHEAD_S = 1.6;
  const LINGER_S = 2.2;
  const [CHAPTER_LEAD_S, CHAPTER_HOLD_S] = [3, 4];
  const FIELD_LEAD_S = 0.4;
  const FIELD_FADE_S = 1.2;

  const latest = (items, value, key) => items[countUpTo(items, value, key) - 1];
  const byPosition = (a, b) => a.position - b.position;

  class Recording {
    constructor(values) {
      Object.assign(this, values);
      for (const name of ["pictures", "signal", "passes", "commands", "events"]) this[name] = records(values[name]);
      this.sky = new Voyager.Ephemeris(values.sky);
      this.length = (this.pace.length - 1) / this.steps_per_second;
      [this.startS, this.endS] = [this.pace[0], this.pace.at(-1)];
      this.aimed = this.pictures.filter((picture) => picture.ra_deg != null);
      this.arrivals = this.pictures.filter((picture) => picture.first_s).sort((a, b) => a.first_s - b.first_s);
      this.kept = this.arrivals.filter((picture) => picture.file);
      this.album = Voyager.developing.joinColourSets(this.pictures.filter((picture) => picture.file));
      const taped = this.arrivals.filter((picture) => picture.from_tape);
      this.recorded = taped.map((picture) => picture.shutter_s).sort((a, b) => a - b);
      this.played = taped.map((picture) => picture.sent_s + picture.last_s - picture.first_s);
      this.looks = this.planLooks();
    }

    timeAt(position) {
      const steps = clamp(position, 0, this.length) * this.steps_per_second;
      const step = Math.min(Math.floor(steps), this.pace.length - 2);
      return this.pace[step] + (steps - step) * (this.pace[step + 1] - this.pace[step]);
    }

    positionAt(utcS) {
      const step = clamp(countUpTo(this.pace, utcS) - 1, 0, this.pace.length - 2);
      const share = (utcS - this.pace[step]) / (this.pace[step + 1] - this.pace[step] || 1);
      return (step + clamp(share, 0, 1)) / this.steps_per_second;
    }

    /**
     * What the sky view looks at from each position on. It stays on a chapter's target while that chapter opens.
     * Otherwise it turns to each picture's target a little before the shutter, and back again if there is time.
     */
    planLooks() {
      const openings = this.chapters
        .map(({ utc_s: utcS, target }) => ({ position: this.positionAt(utcS), target }))
        .filter(({ target }) => target);
      const looks = openings.map(({ position, target }, place) => {
        const lead = Math.min(CHAPTER_LEAD_S, (position - (openings[place - 1]?.position ?? 0)) / 3);
        return { position: position - lead, held: position + CHAPTER_HOLD_S, target };
      });
      if (this.is_crowded) {
        const releases = looks.map(({ held }) => ({ position: held, target: null }));
        return [...looks, ...releases.filter((each, at) => !(looks[at + 1]?.position < each.position))].sort(
          byPosition,
        );
      }
      const chapterLooks = [...looks];
      const chapterAt = (position) => latest(chapterLooks, position, (look) => look.position);
      const shutters = this.aimed.map((picture) => this.positionAt(picture.shutter_s));
      this.aimed.forEach(({ target, readout_s: readoutS }, place) => {
        const position = Math.max(shutters[place] - LOOK_AHEAD_S, (shutters[place] + (shutters[place - 1] ?? 0)) / 2);
        if (position < chapterAt(shutters[place])?.held) return;
        looks.push({ position, target });
        const done = this.positionAt(readoutS) + LINGER_S;
        if (chapterAt(done) && !(shutters[place + 1] < done + 2 * LINGER_S))
          looks.push({ position: done, target: chapterAt(done).target });
      });
      return looks.sort(byPosition);
    }

    lightTimeS(utcS) {
      return Voyager.vectors.length(this.sky.fromCraft("earth", utcS)) / LIGHT_KM_S;
    }

    chapterAt(utcS) {
      return Math.max(countUpTo(this.chapters, utcS, (chapter) => chapter.utc_s) - 1, 0);
    }

    /** The simulated span of the downlink that leaves the craft at a time. */
    signalAt(utcS) {
      const span = latest(this.signal, utcS, (each) => each.from_s);
      return span?.until_s >= utcS ? span : null;
    }

    /** The picture that the camera is taking, is about to take, or took last. */
    cameraAt(utcS) {
      const [position, taken] = [this.positionAt(utcS), countUpTo(this.aimed, utcS + 0.5, (each) => each.shutter_s)];
      const [last, next] = [this.aimed[taken - 1], this.aimed[taken]];
      const fading = last ? clamp(1 - (position - this.positionAt(last.readout_s)) / FIELD_FADE_S, 0, 1) : 0;
      const rising = next ? clamp(1 - (this.positionAt(next.shutter_s) - position) / FIELD_LEAD_S, 0, 1) : 0;
      if (!last || rising > fading) return { picture: next, strength: rising, flash: 0 };
      const flash = this.is_crowded ? 0 : clamp(1 - 4 * (position - this.positionAt(last.shutter_s)), 0, 1);
      return { picture: last, strength: fading, flash };
    }

    targetAt(utcS) {
      return latest(this.looks, this.positionAt(utcS), (look) => look.position)?.target;
    }

    /** All that is between the craft and Earth, each with the share of its way that it has come. */
    trafficAt(utcS) {
      const delay = this.lightTimeS(utcS);
      const share = (leftS) => clamp((utcS - leftS) / delay, 0, 1);
      const bands = [];
      const sent = countUpTo(this.signal, utcS, (span) => span.from_s);
      for (const span of this.signal.slice(
        countUpTo(this.signal, utcS - delay, (each) => each.until_s),
        sent,
      )) {
        if (span.margin_db == null) continue;
        if (bands.length && bands.at(-1)[1] - share(span.from_s) < 0.005) bands.at(-1)[1] = share(span.until_s);
        else bands.push([share(span.from_s), share(span.until_s)]);
      }
      const commands = this.commands.flatMap(({ label, sent_s: sentS, arrival_s: arrivalS }) => {
        const isOutward = utcS < arrivalS;
        const [from, until] = isOutward ? [sentS, arrivalS] : [arrivalS, arrivalS + delay];
        if (utcS < from || utcS >= until || (!isOutward && label === "load-sequence")) return [];
        return [{ label, is_outward: isOutward, share: (utcS - from) / (until - from), left_s: until - utcS }];
      });
      const landed = countUpTo(this.arrivals, utcS, (picture) => picture.first_s);
      const pictures = this.arrivals
        .slice(
          landed,
          Math.max(
            countUpTo(this.arrivals, utcS, (picture) => picture.sent_s),
            landed,
          ),
        )
        .map((picture) => ({ picture, share: (utcS - picture.sent_s) / (picture.first_s - picture.sent_s) }));
      return { range_km: delay * LIGHT_KM_S, light_time_s: delay, bands, commands: commands.slice(-40), pictures };
    }

    /** Who hears what reaches Earth at a time, and how well. `signal` is nothing in quiet time. */
    linkAt(utcS) {
      const leftS = utcS - this.lightTimeS(utcS);
      const [pass, signal] = [latest(this.passes, leftS, (each) => each.from_s), this.signalAt(leftS)];
      const station = signal?.station ?? (pass?.until_s > leftS ? pass.station : "");
      const onTape = countUpTo(this.recorded, utcS) - countUpTo(this.played, utcS);
      const lastSignal = latest(this.signal, leftS, (each) => each.from_s);
      return { station, signal, lastSignal, hiddenBy: this.sky.hiddenBy(leftS), onTape };
    }
  }

  Voyager.Recording = Recording;
})();
