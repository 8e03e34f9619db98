// The vote of `voyager play codes`. Until the scores are unfolded, each picture has only its letter.
{
  const { lesson } = Voyager;

  lesson.start({
    teach(choices) {
      const entries = lesson
        .comparedPanels(choices)
        .map((panel, i) => ({ ...panel, letter: String.fromCharCode(65 + i) }));
      const shown = entries.map((entry) =>
        choices.isRevealed
          ? { ...entry, title: `${entry.letter}: ${entry.title}` }
          : { ...entry, title: entry.letter, detail: "", wrongBytes: undefined },
      );
      const ranked = entries.filter(({ bytes }) => bytes).sort((a, b) => a.wrongBytes - b.wrongBytes);
      return {
        pictures: [choices.picture, ...shown],
        ranking:
          ranked.length < entries.length
            ? undefined
            : ranked.map(({ letter, title, wrongBytes }) => [letter, title, lesson.commas(wrongBytes)]),
      };
    },
  });
}
