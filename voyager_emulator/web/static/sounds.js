// Plays a plasma-wave frame (see sounds.py), with a cursor that crosses its spectrogram.
"use strict";

(() => {
  const { element } = Voyager;
  const FRAME_S = 48;

  function track({ label, file, spectrogram }, { title, top_hz: topHz }) {
    const audio = element("audio", { controls: true, preload: "metadata", src: file, ariaLabel: `${title}, ${label}` });
    const image = element("img", { src: spectrogram, alt: `Spectrogram: ${FRAME_S} s across, 0 to ${topHz / 1000} kHz upward` });
    const cursor = element("span", { className: "sound-cursor" });
    const scale = [`${topHz / 1000} kHz`, "0"].map((text) => element("small", {}, text));
    const plot = element("div", { className: "sound-plot", title: "Click to play from here" }, image, cursor, ...scale);
    const follow = () => {
      cursor.style.left = `${(100 * audio.currentTime) / FRAME_S}%`;
      if (!audio.paused) requestAnimationFrame(follow);
    };
    audio.onseeked = follow;
    audio.onplay = () => {
      for (const other of document.querySelectorAll("audio")) if (other !== audio) other.pause();
      follow();
    };
    plot.onclick = ({ clientX }) => {
      const { left, width } = plot.getBoundingClientRect();
      audio.currentTime = (FRAME_S * (clientX - left)) / width;
      audio.play().catch(() => {}); // The browser's own controls show why it cannot play.
    };
    return element("div", {}, element("b", {}, label), plot, audio);
  }

  function soundFigure(sound) {
    const heading = [element("b", {}, sound.title), " ", element("span", { className: "sound-provenance" }, sound.provenance)];
    const tracks = element("div", { className: "sound-tracks" }, ...sound.tracks.map((each) => track(each, sound)));
    return element("figure", { className: "sound" }, element("figcaption", {}, ...heading, ` ${sound.caption}`), tracks);
  }

  /** Shows sounds over the page, the latest first. */
  function openSounds(sounds) {
    const close = element("button", { onclick: () => dialog.close() }, "Close");
    const dialog = element("dialog", { className: "sounds", ariaLabel: "Plasma waves" }, close, ...sounds.toReversed().map(soundFigure));
    dialog.onclose = () => dialog.remove();
    document.body.append(dialog);
    dialog.showModal();
  }

  Object.assign(Voyager, { soundFigure, openSounds });
})();
