// Numbers and times as people read them. Most are those that every page shares.

export const { count, plural, decibels, capital, rate, codeName, duration, timeOfDay, date, stamp } = Voyager.words;
export const digits = (number, places = 4) => number.toString(16).toUpperCase().padStart(places, "0");
export const hex = (number, places = 4) => `0x${digits(number, places)}`;

/** What the server foresees for an action. */
export function forecast({ commands, bits, arrives_in_s: arrival, answer_in_s: answer }) {
  if (!commands) return "This is not a command: it happens at once.";
  const size = `${commands > 1 ? `${commands} commands, ` : ""}${count(bits)} bits`;
  return `${size}: there in ${duration(arrival)}. Earth can see the effect in ${duration(answer)}.`;
}
