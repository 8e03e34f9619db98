// The player: it keeps the time, and owns the controls, the keys and the page's address.
"use strict";

(() => {
  const { $, clamp, countUpTo, setText, words } = Voyager;
  const NUDGE_S = 2;
  const NOTE_LASTS_S = 25;
  const LONGEST_FRAME_S = 0.25;
  /** Browsers refuse an address that changes too often. */
  const ADDRESS_EVERY_MS = 400;

  class Player {
    constructor(values) {
      this.recording = new Voyager.Recording(values);
      this.utcS = this.recording.startS;
      this.isPlaying = false;
      this.redraw = () => (this.request ||= requestAnimationFrame((now) => this.tick(now)));
      this.skyView = new Voyager.SkyView($("sky"), values.sky);
      if (this.recording.aimed.length) this.skyView.choose("behind");
      this.arrival = new Voyager.Arrival(this.recording, this.redraw);
      this.markChapter = Voyager.setUpTimeline(this.recording);
      this.listen();
      if (!this.followAddress()) this.play(!Voyager.stillness.matches);
      this.show();
    }

    listen() {
      const { recording } = this;
      const actions = {
        play: () => this.play(!this.isPlaying),
        "previous-chapter": () => this.stepChapter(-1),
        "next-chapter": () => this.stepChapter(1),
        "previous-picture": () => this.stepPicture(-1),
        "next-picture": () => this.stepPicture(1),
        enlarge: () => this.view({}),
        listen: () => this.hear(),
      };
      for (const [id, action] of Object.entries(actions)) $(id).onclick = action;
      $("previous-picture").disabled = $("next-picture").disabled = !recording.kept.length;
      $("timeline").oninput = ({ target }) => this.seek(recording.timeAt(target.valueAsNumber));
      $("timeline").onpointerdown = () => (this.isHeld = true);
      for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => (this.isHeld = false));
      $("to-chapters").onclick = (event) => {
        event.preventDefault();
        $("chapters").parentElement.scrollIntoView();
        $("chapters").querySelector("a").focus({ preventScroll: true });
      };
      for (const list of [$("chapters"), $("chapter-bar")]) {
        list.onclick = (event) => {
          const link = event.target.closest("a");
          if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
          event.preventDefault();
          this.seek(Date.parse(link.hash.slice(1)) / 1000);
          scrollTo(0, 0);
        };
      }
      const nudge = (seconds) => () => this.seek(recording.timeAt(recording.positionAt(this.utcS) + seconds));
      const shift = (by) => () =>
        ($("speed").selectedIndex = clamp($("speed").selectedIndex + by, 0, $("speed").length - 1));
      const keys = {
        " ": actions.play,
        ArrowLeft: nudge(-NUDGE_S),
        ArrowRight: nudge(NUDGE_S),
        Home: nudge(-Infinity),
        End: nudge(Infinity),
        PageUp: actions["previous-chapter"],
        PageDown: actions["next-chapter"],
        ",": actions["previous-picture"],
        ".": actions["next-picture"],
        "[": shift(-1),
        "]": shift(1),
        v: () => this.skyView.nextView(),
        z: actions.enlarge,
        l: actions.listen,
        f: () => this.view({ film: true }),
      };
      addEventListener("keydown", (event) => {
        const isTaken = event.target.matches(event.key === " " ? "button, select" : "select");
        if (!isTaken && !document.querySelector("dialog[open]")) Voyager.pressKey(keys, event);
      });
      addEventListener("hashchange", () => this.followAddress());
      addEventListener("resize", this.redraw);
    }

    /** Pauses at the time in the address, if it holds one. A time without a zone is UTC. */
    followAddress() {
      const text = location.hash.slice(1).replaceAll(/%3A/gi, ":").replaceAll(/%20/g, "T").toUpperCase();
      const utcS = /^\d{4}-\d\d-\d\d/.test(text) && Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text) / 1000;
      if (!utcS) return false;
      this.play(false);
      this.seek(utcS);
      return true;
    }

    writeAddress() {
      this.addressTimer ||= setTimeout(() => {
        this.addressTimer = 0;
        history.replaceState(null, "", `#${words.iso(this.utcS)}`);
      }, ADDRESS_EVERY_MS);
    }

    play(isPlaying) {
      if (isPlaying && this.utcS >= this.recording.endS) this.utcS = this.recording.startS;
      Object.assign(this, { isPlaying, lastTick: null, speed: 0 });
      setText("play", isPlaying ? "Pause" : "Play");
      this.redraw();
    }

    seek(utcS) {
      this.utcS = clamp(utcS, this.recording.startS, this.recording.endS);
      this.speed = 0;
      this.showClock();
      this.writeAddress();
      this.redraw();
    }

    /** Back goes first to the start of this chapter, as on any player. */
    stepChapter(way) {
      const { recording } = this;
      const justBefore = Math.min(recording.timeAt(recording.positionAt(this.utcS) - 1), this.utcS - 1);
      const place = way > 0 ? recording.chapterAt(this.utcS) + 1 : recording.chapterAt(justBefore);
      this.seek(recording.chapters[place]?.utc_s ?? recording.endS);
    }

    /** Pauses as a picture's last line arrives. */
    stepPicture(way) {
      const { kept } = this.recording;
      const whole = (picture) => Math.min(picture.last_s, kept[kept.indexOf(picture) + 1]?.first_s - 0.01 || Infinity);
      const arrived = countUpTo(kept, this.utcS + way, (picture) => picture.last_s);
      const picture = kept[way > 0 ? arrived : arrived - 1];
      this.play(false);
      if (picture) this.seek(whole(picture));
    }

    view(wants) {
      if (!this.arrival.shown) return;
      this.play(false);
      Voyager.viewPicture(this.recording.album, this.arrival.shown, wants);
    }

    get soundsArrived() {
      return this.recording.sounds.filter((sound) => sound.last_s <= this.utcS);
    }

    hear() {
      if (!this.soundsArrived.length) return;
      this.play(false);
      Voyager.openSounds(this.soundsArrived);
    }

    tick(now) {
      this.request = 0;
      const { recording, utcS } = this;
      const wallS = Math.min((now - (this.lastTick ?? now)) / 1000, LONGEST_FRAME_S);
      this.lastTick = now;
      if (this.isPlaying && !this.isHeld && wallS > 0) {
        const [kind, factor] = $("speed").value.split(" ");
        const later =
          kind === "story" ? recording.timeAt(recording.positionAt(utcS) + factor * wallS) : utcS + factor * wallS;
        this.utcS = Math.min(later, recording.endS);
        this.speed = (this.utcS - utcS) / wallS;
        this.writeAddress();
        if (this.utcS >= recording.endS) this.play(false);
      }
      this.show();
      if (this.isPlaying) this.redraw();
    }

    showClock() {
      setText("clock", words.iso(this.utcS));
      if (!this.isHeld) $("timeline").value = this.recording.positionAt(this.utcS);
      $("timeline").ariaValueText = `${words.date(this.utcS)}, ${words.timeOfDay(this.utcS)}`;
      const chapter = this.recording.chapterAt(this.utcS);
      // In a long run a note would otherwise stand for minutes over other things.
      const age =
        this.recording.positionAt(this.utcS) - this.recording.positionAt(this.recording.chapters[chapter].utc_s);
      $("story").classList.toggle("stale", this.recording.is_crowded && age > NOTE_LASTS_S);
      if (chapter === this.chapter) return;
      this.chapter = chapter;
      setText("story-title", this.recording.chapters[chapter].title);
      setText("story-text", this.recording.chapters[chapter].text);
      this.markChapter(chapter);
    }

    show() {
      const { recording, utcS, speed = 0 } = this;
      const [traffic, camera] = [recording.trafficAt(utcS), recording.cameraAt(utcS)];
      if (!speed || Voyager.stillness.matches) camera.flash = 0;
      const isSending = Boolean(recording.signalAt(utcS));
      this.skyView.show({ utcS, speed, traffic, isSending, target: recording.targetAt(utcS), ...camera });
      this.arrival.show(utcS, speed, traffic);
      $("listen").hidden = !this.soundsArrived.length;
      this.showClock();
      setText("measured", speed ? `× ${words.count(+speed.toPrecision(2))}` : "");
    }
  }

  Voyager.player = new Player(JSON.parse($("record").textContent));
})();
