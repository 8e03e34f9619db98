// Opens the report's pictures in the viewer, and runs the catalogue if there is one.

(() => {
  const { $, records, viewPicture, words } = Voyager;
  const PAGE = 24;
  const FACETS = ["title", "camera", "filter", "condition"];
  const pictures = Voyager.developing.joinColourSets(records(JSON.parse($("pictures").textContent)));
  const catalogue = $("catalogue");
  let matches = pictures;

  document.addEventListener("click", (event) => {
    const link = event.target.closest(".frame a");
    const picture = link && pictures.find(({ file }) => file === link.getAttribute("href"));
    if (!picture || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const { opensAs } = link.dataset;
    const wants = { colour: opensAs === "colour", errors: opensAs === "errors" };
    viewPicture(catalogue?.contains(link) ? matches : pictures, picture, wants);
  });
  if (!catalogue) return;

  const find = (selector) => catalogue.querySelector(selector);
  const menus = [...catalogue.querySelectorAll("select")];
  const [earlier, later] = catalogue.querySelectorAll("p.pages button");
  let first = 0;

  function figure({ id, file, title, provenance, shutter_s: shutterS, camera, filter, outcome }) {
    const copy = find("template").content.firstElementChild.cloneNode(true);
    Object.assign(copy.querySelector("img"), { src: file, alt: `${title}, ${id} (${provenance})` });
    copy.querySelector("a").href = file;
    copy.querySelector(".provenance").textContent = provenance;
    copy.querySelector("b").textContent = title;
    copy.querySelector("figcaption span").textContent =
      `${id} · ${words.stamp(shutterS)} · ${camera}, ${filter} · ${outcome}`;
    return copy;
  }

  function list(from) {
    first = from;
    const end = Math.min(first + PAGE, matches.length);
    find(".prints").replaceChildren(...matches.slice(first, end).map(figure));
    const [low, high, all] = [first + 1, end, matches.length].map(words.count);
    find("output").textContent = end ? `${low} to ${high} of ${all}` : "None match";
    earlier.disabled = first === 0;
    later.disabled = end === matches.length;
  }

  menus.forEach((menu, facet) => {
    const counts = new Map();
    for (const { [FACETS[facet]]: word } of pictures) counts.set(word, (counts.get(word) ?? 0) + 1);
    for (const [word, count] of [...counts].sort((a, b) => b[1] - a[1]))
      menu.add(new Option(`${word} (${words.count(count)})`, word));
    menu.onchange = () => {
      matches = pictures.filter((picture) => menus.every(({ value }, at) => !value || picture[FACETS[at]] === value));
      list(0);
    };
  });
  for (const button of [earlier, later]) {
    button.onclick = () => {
      list(first + PAGE * button.value);
      find("form").scrollIntoView();
    };
  }
  find("input").onchange = (event) => catalogue.classList.toggle("brightened", event.target.checked);
  list(0);
})();
