// Numbers and lists, written as Python and lessons/wording.py write them.
{
  /** Python's "f" format, which rounds an exact tie to the even digit. */
  function fixed(number, decimals) {
    const scaled = number * 10 ** decimals;
    const isTie = Number.isInteger(number * 2 ** (decimals + 1)) && Math.abs(scaled % 1) === 0.5;
    return (isTie ? (2 * Math.round(scaled / 2)) / 10 ** decimals : number).toFixed(decimals);
  }

  /** Python's "g" format. */
  function general(number, digits = 6) {
    const [mantissa, exponent] = number
      .toExponential(digits - 1)
      .split("e")
      .map(Number);
    if (exponent >= -4 && exponent < digits) return String(+fixed(number, digits - 1 - exponent));
    return `${mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  }

  const commas = (number, decimals = 0) =>
    fixed(number, decimals).replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
  const signed = (number, decimals = 0) => (number < 0 ? "" : "+") + fixed(number, decimals);
  const percent = (share, decimals) => `${fixed(100 * share, decimals)}%`;
  const counted = (count, noun) => (count === 1 ? `1 ${noun}` : `${count ? commas(count) : "no"} ${noun}s`);
  const listed = (items) =>
    items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
  const positions = (places) =>
    places.length
      ? `position${places.length > 1 ? "s" : ""} ${listed(places.map((place) => place + 1))}`
      : "no position";
  const asText = (word) => word.join(word.some((digit) => digit > 9) ? " " : "");

  function odds(probability) {
    if (probability < 1e-9) return "under 1 in a billion";
    const oneIn = +(1 / probability).toPrecision(2);
    return `1 in ${commas(oneIn, oneIn % 1 ? 1 : 0)}`;
  }

  function quoted(text) {
    const escaped = text.replaceAll("\\", "\\\\");
    return text.includes("'") && !text.includes('"') ? `"${escaped}"` : `'${escaped.replaceAll("'", "\\'")}'`;
  }

  /** A length of time, in its two largest units. */
  function duration(seconds) {
    if (seconds < 59.95) return `${general(+fixed(seconds, 3), 3)} s`;
    for (const [large, small, smallS, ratio, most] of [
      ["min", "s", 1, 60, 60],
      ["h", "min", 60, 60, 24],
      ["d", "h", 3600, 24, Infinity],
    ]) {
      const count = +fixed(seconds / smallS, 0);
      if (count < ratio * most)
        return `${commas(Math.floor(count / ratio))} ${large}` + (count % ratio ? ` ${count % ratio} ${small}` : "");
    }
  }

  Object.assign(Voyager.lesson, {
    fixed,
    general,
    commas,
    signed,
    percent,
    counted,
    listed,
    positions,
    asText,
    odds,
    quoted,
    duration,
  });
}
