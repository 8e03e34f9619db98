// The timeline's lanes and its chapters. The slider that lies over them is the player's.
"use strict";

(() => {
  const { $, colours, element, surface, words, write } = Voyager;
  const STATION_COLOURS = { Goldstone: "#8a6d3b", Canberra: "#2f7d68", Madrid: "#5560a8" };
  const LANE_HEIGHT = 0.85;
  const TICK_ROOM = 9;

  function drawLanes(recording) {
    const { pen, width } = surface($("lanes-canvas"));
    const left = parseFloat(getComputedStyle($("track")).getPropertyValue("--names"));
    const xOf = (utcS) => left + (recording.positionAt(utcS) / recording.length) * (width - left);
    const topOf = (lane) => 0.15 + lane * (LANE_HEIGHT + 0.2);
    const bar = (lane, fromS, untilS, colour, label) => {
      if (fromS > recording.endS) return;
      const [x, length] = [xOf(fromS), xOf(untilS) - xOf(fromS)];
      pen.fillStyle = colour;
      pen.fillRect(x, topOf(lane), Math.max(length - 0.06, 0.09), LANE_HEIGHT);
      if (label && length > 0.45 * label.length + 0.4)
        write(pen, label, x + length / 2, topOf(lane) + LANE_HEIGHT / 2, { size: 0.68, colour: colours.ink });
    };
    ["Taken", "Heard", "Arrived"].forEach((name, lane) => {
      bar(lane, recording.startS, recording.endS, "#111b30");
      if (left) write(pen, name, left - 0.6, topOf(lane) + LANE_HEIGHT / 2, { size: 0.72, align: "right" });
    });
    for (const picture of recording.pictures) bar(0, picture.shutter_s, picture.shutter_s, colours.gold);
    const onEarth = (leftS) => leftS + recording.lightTimeS(leftS);
    for (const { station, from_s: from, until_s: until } of recording.passes) {
      const place = recording.places[station.split("+")[0]];
      bar(1, onEarth(from), onEarth(until), STATION_COLOURS[place] ?? "#2f6d8a", place ?? station);
    }
    for (const { from_s: from, until_s: until } of recording.sky.occultations)
      bar(1, onEarth(from), onEarth(until), "#b23a48", "Hidden");
    for (const picture of recording.arrivals)
      bar(2, picture.first_s, picture.last_s, picture.from_tape ? colours.aboard : colours.signal);
    for (const sound of recording.sounds) bar(2, sound.first_s, sound.last_s, colours.gold);
    for (const { utc_s: utcS, is_alarm: isAlarm, is_on_earth: isOnEarth } of recording.events)
      if (isAlarm) bar(isOnEarth ? 2 : 0, utcS, utcS, colours.bad);

    // The scale is uneven, so dates stand at even places and not at round times.
    const ticks = Math.max(Math.floor((width - left) / TICK_ROOM), 2);
    const isLong = recording.endS - recording.startS > 300 * 86_400;
    for (let tick = 0; tick < ticks; tick++) {
      const [x, utcS] = [left + (tick / ticks) * (width - left), recording.timeAt((tick / ticks) * recording.length)];
      pen.fillStyle = colours.rule;
      pen.fillRect(x, topOf(3), 0.08, 1.1);
      const text = isLong ? words.date(utcS) : words.stamp(utcS).replace(/^0/, "");
      write(pen, text, x + 0.3, topOf(3) + 0.65, { size: 0.72, align: "left" });
    }
  }

  /** Returns a function that marks one chapter as the current one, here and in the list. */
  function setUpTimeline(recording) {
    const links = [...$("chapters").querySelectorAll("a")];
    const shares = [...recording.chapters.map(({ utc_s: utcS }) => recording.positionAt(utcS) / recording.length), 1];
    const marks = links.map(({ hash: href, dataset: { name } }, place) => {
      const mark = element("a", { href, title: name, tabIndex: -1 }, name);
      const isLate = shares[place] > 0.75;
      mark.style[isLate ? "right" : "left"] = `${100 * (isLate ? 1 - shares[place + 1] : shares[place])}%`;
      mark.style.width = `${100 * (shares[place + 1] - shares[place])}%`;
      return mark;
    });
    $("chapter-bar").append(...marks);
    $("timeline").max = recording.length;
    new ResizeObserver(() => drawLanes(recording)).observe($("lanes-canvas"));
    return (current) => {
      for (const list of [links, marks]) list.forEach((link, place) => (link.ariaCurrent = String(place === current)));
    };
  }

  Voyager.setUpTimeline = setUpTimeline;
})();
