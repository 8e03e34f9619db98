// Numbers and times as people read them.

export const count = (number) => Math.round(number).toLocaleString("en-US");
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
export const digits = (number, places = 4) => number.toString(16).toUpperCase().padStart(places, "0");
export const hex = (number, places = 4) => `0x${digits(number, places)}`;
export const decibels = (level) => `${level < -0.05 ? "−" : "+"}${Math.abs(level).toFixed(1)} dB`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const rate = (bps) => (bps < 1000 ? `${count(bps)} bit/s` : `${+(bps / 1000).toFixed(1)} kbit/s`);

const CODES = { none: "no outer code", golay: "Golay", rs: "Reed-Solomon" };
export const codeName = (code) =>
  code
    .split("+")
    .map((part) => CODES[part] ?? part)
    .join(", then ");

export function duration(seconds) {
  const whole = Math.max(Math.round(seconds), 0);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(whole / 60);
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  const hours = Math.round(minutes / 60);
  return `${count(Math.floor(hours / 24))} d ${hours % 24} h`;
}

// "Thu, 01 Jun 2017 15:47:01 GMT"
const parts = (utcSeconds) => new Date(utcSeconds * 1000).toUTCString().split(" ");
export const timeOfDay = (utcSeconds) => parts(utcSeconds)[4];
export const date = (utcSeconds) => parts(utcSeconds).slice(1, 4).join(" ").replace(/^0/, "");
export const stamp = (utcSeconds) => `${parts(utcSeconds).slice(1, 3).join(" ")} ${timeOfDay(utcSeconds).slice(0, 5)}`;

/** What the server foresees for an action. */
export function forecast({ commands, bits, arrives_in_s: arrival, answer_in_s: answer }) {
  if (!commands) return "This is not a command: it happens at once.";
  const size = `${commands > 1 ? `${commands} commands, ` : ""}${count(bits)} bits`;
  return `${size}: there in ${duration(arrival)}. Earth can see the effect in ${duration(answer)}.`;
}
