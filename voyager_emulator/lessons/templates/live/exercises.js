// Checking the answers that are typed. lessons/answers.py describes the three kinds of check.
{
  const { InputError } = Voyager.codes;
  const { lesson } = Voyager;
  const { readNumber, shortened } = lesson;

  // Each check returns [whether the answer is right, what to add], or throws an InputError if it is no answer at all.
  const CHECKS = {
    Number({ value, within, units }, text) {
      const number = readNumber(text, units);
      if (Number.isNaN(number))
        throw new InputError(`${shortened(text)} is not one number. Type it in figures, like ${within ? "4.5" : "4"}.`);
      const isRight = Math.abs(number - value) <= within + 1e-9;
      return [isRight, isRight || value < 2 ? "" : `It is ${number < value ? "more" : "less"} than that.`];
    },
    Keyword({ prompt, right, wrong }, text) {
      const uses = (words) =>
        text
          .toLowerCase()
          .match(/\p{L}+/gu)
          ?.some((word) => words.includes(word));
      if (!uses(right) && !uses(wrong))
        throw new InputError(`Answer in a word or two: ${prompt[0].toLowerCase()}${prompt.slice(1)}?`);
      return [!uses(wrong), ""];
    },
    Tried: ({ name }, text) => lesson.chapter.checks[name](text, lesson.choices),
  };

  function mark(form) {
    const [check, text] = [JSON.parse(form.dataset.check), form.querySelector("input").value];
    try {
      if (!text.trim()) throw new InputError("Type your answer first. A guess will do.");
      const [isRight, remark] = CHECKS[check.kind](check, text);
      if (isRight) form.parentNode.querySelector("details").open = true;
      return isRight
        ? ["right", `Right. ${remark}`]
        : ["wrong", `Not yet. ${remark || "Think again, or unfold the answer."}`];
    } catch (error) {
      if (error instanceof InputError) return ["unclear", error.message];
      throw error;
    }
  }

  for (const form of document.querySelectorAll(".exercise form")) {
    form.onsubmit = (event) => {
      event.preventDefault();
      [form.dataset.mark, form.querySelector("[role=status]").textContent] = mark(form);
    };
  }
}
