{
  const { LinearCode, weight, toDigits, fromDigits, longDivision, trapErrors } = Voyager.codes;
  const { lesson } = Voyager;
  const { row, counted } = lesson;
  const code = new LinearCode(lesson.given.code);
  const [n, checks] = [code.length, code.length - code.dimension];

  function division(message, sent, polynomial) {
    const padded = fromDigits(message) << checks;
    const steps = longDivision(padded, polynomial).flatMap(({ taken, left }) => [
      row(
        "add",
        taken
          .toString(2)
          .padStart(n)
          .replace(/0+$/, (zeros) => " ".repeat(zeros.length)),
      ),
      row("leaves", left.toString(2).padStart(checks, "0").padStart(n)),
    ]);
    return [row("start", toDigits(padded, n)), ...steps, row("send", sent, "message, remainder")];
  }

  lesson.start({
    teach(choices) {
      const { message, sent, received, values } = lesson.journey(code, choices);
      const { trialPlace, syndromes } = trapErrors(received, choices.polynomial);
      return {
        ...values,
        division: division(message, sent, choices.polynomial),
        hunt: trialPlace === null ? "turns" : "trial",
        trial: trialPlace + 1,
        remainders: syndromes.map((bits, turn) =>
          row(
            counted(turn, "turn"),
            bits,
            counted(weight(bits), "one") + (turn === syndromes.length - 1 ? ": trapped" : ""),
          ),
        ),
      };
    },
  });
}
