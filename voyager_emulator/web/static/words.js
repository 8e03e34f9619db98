// Numbers and times as people read them.
"use strict";

(() => {
  const GROUPED = new Intl.NumberFormat("en-US");
  const count = (number) => GROUPED.format(Math.round(number));
  const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
  const decibels = (level) => `${level < -0.05 ? "−" : "+"}${Math.abs(level).toFixed(1)} dB`;
  const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
  const rate = (bps) => (bps < 1000 ? `${count(bps)} bit/s` : `${+(bps / 1000).toFixed(1)} kbit/s`);

  const CODES = { none: "no outer code", golay: "Golay", rs: "Reed-Solomon" };
  const codeName = (code) =>
    code
      .split("+")
      .map((part) => CODES[part] ?? part)
      .join(", then ");

  function duration(seconds) {
    const whole = Math.max(Math.round(seconds), 0);
    if (whole < 60) return `${whole} s`;
    if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
    const minutes = Math.round(whole / 60);
    if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
    const hours = Math.round(minutes / 60);
    return `${count(Math.floor(hours / 24))} d ${hours % 24} h`;
  }

  function distance(km) {
    if (km >= 1e9) return `${(km / 1e9).toFixed(2)} billion km`;
    return km >= 1e7 ? `${(km / 1e6).toFixed(1)} million km` : `${count(+km.toPrecision(4))} km`;
  }

  // "Thu, 01 Jun 2017 15:47:01 GMT"
  const parts = (utcSeconds) => new Date(utcSeconds * 1000).toUTCString().split(" ");
  const timeOfDay = (utcSeconds) => parts(utcSeconds)[4];
  const date = (utcSeconds) => parts(utcSeconds).slice(1, 4).join(" ").replace(/^0/, "");
  const stamp = (utcSeconds) => `${parts(utcSeconds).slice(1, 3).join(" ")} ${timeOfDay(utcSeconds).slice(0, 5)}`;
  const iso = (utcSeconds) => `${new Date(Math.round(utcSeconds) * 1000).toISOString().slice(0, 19)}Z`;

  Voyager.words = { count, plural, decibels, capital, rate, codeName, duration, distance, timeOfDay, date, stamp, iso };
})();
