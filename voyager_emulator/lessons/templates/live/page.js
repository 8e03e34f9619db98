// Running a chapter. Its `teach(choices)` returns values by name, and they refill the slots and blocks
// that Python wrote.
{
  const { InputError } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, patch, setText, general } = lesson;
  const article = document.querySelector(".lesson");
  const all = (selector, root = article) => [...root.querySelectorAll(selector)];

  const blocks = all("[data-kind]").map((holder) => ({
    holder,
    ...holder.dataset,
    first: JSON.parse(holder.dataset.block ?? "{}"),
  }));
  const benches = all(".bench").map((figure) => {
    const [above, below] = [0, 1].map(() => Object.assign(document.createElement("div"), { className: "controls" }));
    figure.prepend(above);
    figure.querySelector(".scroll").after(below);
    return { figure, above, below, names: figure.dataset.controls.split(" ").filter(Boolean) };
  });
  /** The figure that the reader last touched, and what was wrong with what they asked of it. */
  let touched, problem;

  /** Change some choices, and work the example again. If they make no sense, say why and keep the old ones. */
  function set(changes, typed) {
    try {
      const choices = { ...lesson.choices, ...(typeof changes === "function" ? changes() : changes) };
      Object.assign(lesson, { values: lesson.chapter.teach(choices), choices });
      problem = undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problem = { ...typed, figure: touched ?? benches[0]?.figure, message: error.message };
    }
    draw();
  }

  let isDrawPending = false;
  /** For results from the workers, of which several may come within one frame. */
  function drawSoon() {
    if (isDrawPending) return;
    isDrawPending = true;
    requestAnimationFrame(() => {
      isDrawPending = false;
      lesson.values = lesson.chapter.teach(lesson.choices);
      draw();
    });
  }

  function drawBlock({ holder, kind, first }, value, width) {
    if (typeof value === "function") return patch(holder, value(width));
    if (kind === "Digits")
      return patch(holder, lesson.digits({ ...first, ...(Array.isArray(value) ? { rows: value } : value) }, width));
    if (kind === "Plot") {
      const series = value?.series?.map((each, i) => ({ ...first.series[i], ...each })) ?? first.series;
      return patch(holder, lesson.plot({ ...first, ...value, series }, width));
    }
    if (kind === "Pictures") return lesson.updatePanels(holder, value);
    if (kind === "Cases")
      return all("[data-case]", holder).forEach((text) => (text.hidden = text.dataset.case !== value));
    const headings = all("th", holder);
    holder.querySelector("table").hidden = !value.length;
    patch(
      holder.querySelector("tbody"),
      value.map((cells) =>
        h(
          "tr",
          {},
          cells.map((cell, i) => h("td", { class: headings[i].className }, cell)),
        ),
      ),
    );
  }

  function draw() {
    const { choices } = lesson;
    const values = {
      credit: choices.credit,
      ebn0: choices.ebn0 === undefined ? undefined : general(choices.ebn0),
      ...lesson.values,
    };
    const heldAt = touched?.getBoundingClientRect().top;
    const widths = blocks.map(({ holder }) => Math.max(240, holder.clientWidth || article.clientWidth));
    blocks.forEach((block, i) => {
      const isDrawn = block.kind === "Digits" || block.kind === "Plot";
      if (values[block.live] !== undefined || (isDrawn && block.width !== widths[i]))
        drawBlock(block, values[block.live], widths[i] - 1);
      block.width = widths[i];
    });
    for (const slot of all("[data-slot]")) setText(slot, values[slot.dataset.slot] ?? slot.textContent);
    for (const { figure, above, below, names } of benches) {
      const own = problem?.figure === figure ? problem : undefined;
      const controls = names.map((name) => lesson.controls[name]);
      const isProblemAbove =
        own &&
        controls.some(({ isAbove }) => isAbove) &&
        (above.contains(document.activeElement) || !controls.some(({ isAbove }) => !isAbove));
      for (const [holder, isAbove] of [
        [above, true],
        [below, false],
      ]) {
        const drawn = controls
          .filter((control) => Boolean(control.isAbove) === isAbove)
          .map((control) => control.draw(choices, own));
        patch(holder, [drawn, own && Boolean(isProblemAbove) === isAbove && h("p", { role: "alert" }, own.message)]);
      }
    }
    // Text further up may have grown or shrunk. The figure should stay under the reader's finger.
    const drift = touched ? touched.getBoundingClientRect().top - heldAt : 0;
    if (Math.abs(drift) > 1 && heldAt < innerHeight) scrollBy(0, drift);
  }

  /** Choices written like "errors=3,5&message=hi", from the address or from an exercise. */
  function useExample(text) {
    const asked = new URLSearchParams(text);
    if (asked.has("generator") && !asked.has("field")) asked.set("field", "2");
    const usable = [...asked].filter(
      ([name]) => benches.some(({ names }) => names.includes(name)) && lesson.controls[name].read,
    );
    if (!usable.length) return;
    touched = benches.find(({ names }) => names.includes(usable[0][0])).figure;
    set(() => Object.assign({}, ...usable.map(([name, value]) => lesson.controls[name].read(value))));
    touched.scrollIntoView({ block: "center" });
  }

  function listen() {
    for (const kind of ["pointerdown", "keydown", "input", "change", "click"]) {
      document.addEventListener(kind, ({ target }) => (touched = target.closest?.(".bench") ?? undefined), true);
    }
    for (const button of all("[data-example]")) button.onclick = () => useExample(button.dataset.example);
    for (const reveal of all(".reveal")) reveal.ontoggle = () => set({ isRevealed: reveal.open });
    // A photograph may be dropped anywhere. Left to itself, the browser would open it in place of the lesson.
    const gallery = benches.find(({ names }) => names.includes("picture"))?.figure;
    document.ondragover = (event) => gallery && event.preventDefault();
    document.ondrop = (event) => {
      if (!gallery || !event.dataTransfer.files.length) return;
      event.preventDefault();
      touched = gallery;
      gallery.scrollIntoView({ block: "nearest" });
      lesson.usePhotograph(event.dataTransfer.files[0]);
    };
    addEventListener("hashchange", () => useExample(location.hash.slice(1)));
    addEventListener("resize", drawSoon);
  }

  /**
   * `chapter` has `teach`, and may have `controls`, `checks` for its exercises, `newNoise`, and the `choices`
   * that only a page has.
   */
  async function start(chapter) {
    const { given } = lesson;
    const picture = given.picture_address && (await lesson.readPicture(given.picture_address));
    Object.assign(lesson.controls, chapter.controls);
    Object.assign(lesson, { chapter, choices: { ...given, picture, ...chapter.choices } });
    article.classList.add("live");
    set({});
    listen();
    useExample(location.hash.slice(1));
  }

  Object.assign(lesson, { given: JSON.parse(document.getElementById("given").textContent), set, drawSoon, start });
}
