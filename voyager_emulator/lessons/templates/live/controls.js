// The fields, sliders and buttons under a figure. A control draws itself from the choices and the chapter's values.
{
  const { lesson } = Voyager;
  const { h, general, readMessage, readPositions, readEbn0 } = lesson;

  /** `show` gives the text for the choices, and `read` gives the changes for a text, or throws an InputError. */
  function textField(title, show, read, look = "") {
    const input = (choices, problem) =>
      h("input", {
        type: "text",
        autocomplete: "off",
        autocapitalize: "off",
        spellcheck: "false",
        "aria-label": title,
        "aria-invalid": problem?.field === title && "true",
        value: problem?.field === title ? problem.text : show(choices),
        oninput: ({ target }) => lesson.set(() => read(target.value), { field: title, text: target.value }),
      });
    return {
      read,
      input,
      draw: (choices, problem) => h("label", { class: `field ${look}` }, h("span", {}, title), input(choices, problem)),
    };
  }

  /** `limits` gives {min, max, step, value} for the choices, `change` the changes for a value, and `show` its text. */
  function slider(title, limits, change, { show = String, isStepper = false, beside } = {}) {
    function draw(choices, problem) {
      const { min = 0, max, step = 1, value } = limits(choices);
      const stepButton = (face, name, to) =>
        h("button", { "aria-label": name, onclick: () => lesson.set(change(to)) }, face);
      return h(
        "div",
        { class: "field slider" },
        h("span", {}, title),
        isStepper && stepButton("‹", `${title}: back`, Math.max(min, value - 1)),
        h("input", {
          type: "range",
          "aria-label": title,
          "aria-valuetext": show(value),
          min,
          max,
          step,
          value,
          oninput: ({ target }) => lesson.set(change(+target.value)),
        }),
        isStepper &&
          stepButton(
            value < max ? "›" : "↺",
            `${title}: ${value < max ? "next" : "start again"}`,
            value < max ? value + 1 : min,
          ),
        beside?.(choices, problem) ?? h("output", {}, show(value)),
      );
    }
    return { draw };
  }

  /** A slider for one of the choices, by its name. */
  const sliderFor = (name, title, limits, options) =>
    slider(
      title,
      (choices) => ({ ...limits, value: choices[name] }),
      (value) => ({ [name]: value }),
      options,
    );

  const ebn0Change = (ebn0) => ({ ebn0, is_picked: false, levels: undefined });
  const ebn0Field = textField(
    "Eb/N0 in dB",
    ({ ebn0 }) => general(ebn0),
    (text) => ebn0Change(readEbn0(text)),
  );
  const ebn0Slider = slider("Signal, Eb/N0", ({ ebn0 }) => ({ min: -4, max: 14, step: 0.1, value: ebn0 }), ebn0Change, {
    show: (ebn0) => `${general(ebn0)} dB`,
    beside: (choices, problem) => h("label", { class: "unit" }, ebn0Field.input(choices, problem), "dB"),
  });

  async function usePhotograph(file) {
    if (!file) return;
    try {
      lesson.set({
        picture: await lesson.readPhotograph(file, lesson.choices.picture.width),
        credit: lesson.choices.own_credit,
      });
    } catch (error) {
      lesson.set(() => {
        throw error;
      });
    }
  }

  const controls = {
    message: {
      isAbove: true,
      ...textField(
        "Your message",
        ({ message }) => message,
        (text) => ({ message: readMessage(text), first_digits: null }),
        "wide",
      ),
    },
    errors: textField(
      "Errors at",
      ({ errors }) => errors.map((place) => place + 1).join(", "),
      (text) => ({ errors: readPositions(text, lesson.values.length), shifts: {} }),
    ),
    ebn0: { ...ebn0Slider, read: ebn0Field.read },
    noise: {
      draw: ({ seed }) =>
        h(
          "button",
          { onclick: () => lesson.set({ ...lesson.chapter.newNoise?.(seed + 1), seed: seed + 1 }) },
          "New noise",
        ),
    },
    picture: {
      draw: () =>
        h(
          "label",
          { class: "file" },
          h("input", { type: "file", accept: "image/*", onchange: ({ target }) => usePhotograph(target.files[0]) }),
          "Use your own photograph",
        ),
    },
    marks: {
      draw: ({ marks }) =>
        h(
          "label",
          { class: "tick" },
          h("input", {
            type: "checkbox",
            checked: Boolean(marks),
            onchange: ({ target }) => lesson.set({ marks: target.checked }),
          }),
          "Mark wrong pixels",
        ),
    },
  };

  Object.assign(lesson, { controls, textField, slider, sliderFor, usePhotograph });
}
