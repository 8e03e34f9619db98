// Pictures: reading one, sending it through codes in workers so that the page never waits, and showing the result.
{
  const { InputError } = Voyager.codes;
  const { lesson } = Voyager;
  const { h, classes, counted } = lesson;
  const [CAMERA_SIZE, THUMBNAIL_SIZE, MAX_WORKERS] = [800, 200, 4];

  /**
   * A picture is {pixels, width}, with a byte of grey for each pixel. This fits one into a black square, as the
   * camera does.
   */
  async function readPicture(address, size) {
    const image = Object.assign(new Image(), { src: address });
    await image.decode();
    size ??= image.width;
    const pen = Object.assign(document.createElement("canvas"), { width: size, height: size }).getContext("2d", {
      willReadFrequently: true,
    });
    const [width, height] = [image.width, image.height].map((side) =>
      Math.max(1, Math.round((side * size) / Math.max(image.width, image.height))),
    );
    pen.imageSmoothingQuality = "high";
    // The background is black, like the sky, unless a black drawing would vanish on it.
    for (const background of ["black", "white"]) {
      pen.fillStyle = background;
      pen.fillRect((size - width) >> 1, (size - height) >> 1, width, height);
      pen.drawImage(image, (size - width) >> 1, (size - height) >> 1, width, height);
      const { data } = pen.getImageData(0, 0, size, size);
      const pixels = new Uint8Array(size * size).map((_, i) =>
        Math.round(0.299 * data[4 * i] + 0.587 * data[4 * i + 1] + 0.114 * data[4 * i + 2]),
      );
      if (background === "white" || pixels.some(Boolean)) return { pixels, width: size };
    }
  }

  /** The reader's own photograph, at the size of the picture that it replaces. It never leaves the page. */
  async function readPhotograph(file, size) {
    const address = await new Promise((resolve) => {
      const reader = Object.assign(new FileReader(), { onloadend: () => resolve(reader.result) });
      reader.readAsDataURL(file);
    });
    try {
      return await readPicture(address, size === THUMBNAIL_SIZE ? size : CAMERA_SIZE);
    } catch {
      throw new InputError(
        `${lesson.shortened(file.name)} is not a picture that this browser can open. Try a JPEG or a PNG.`,
      );
    }
  }

  /**
   * This runs in a worker, after the codes. It keeps each encoding, so that a new level of noise costs only the
   * decoding.
   */
  function serve() {
    const { blockCode, transmission, gaussianNoise, distance, unpackBits } = Voyager.codes;
    const NOISE_LENGTH = 2 ** 21 - 1;
    const prepared = new Map();
    let noise, noiseSeed;
    onmessage = ({ data: { name, bytes, edition, scheme, levelsDb, seed } }) => {
      try {
        if (noiseSeed !== seed) [noise, noiseSeed] = [gaussianNoise(NOISE_LENGTH, seed), seed];
        if (prepared.get(name)?.edition !== edition) {
          const chain = "convolutional" in scheme ? scheme : { outer: scheme };
          const outer = typeof chain.outer === "object" ? blockCode(chain.outer) : chain.outer;
          prepared.set(name, { edition, receive: transmission(bytes, { ...chain, outer }) });
        }
        const received = levelsDb.map((level) => prepared.get(name).receive(level, noise));
        const wrongBits =
          levelsDb.length > 1 && received.map((each) => distance(unpackBits(each.bytes), unpackBits(bytes)));
        postMessage({ ...received[0], wrongBytes: distance(received[0].bytes, bytes), wrongBits });
      } catch (error) {
        postMessage({ problem: error.message });
      }
    };
  }

  const workers = [];
  const jobs = new Map();

  /**
   * A job stays with one worker, which holds its encoding. Viterbi's algorithm is most of the work, so that is
   * shared out.
   */
  function workerFor(scheme) {
    if (workers.length < Math.min(navigator.hardwareConcurrency || 2, MAX_WORKERS)) {
      const source = `${document.getElementById("codes").textContent}\n(${serve})();`;
      workers.push({
        thread: new Worker(`data:text/javascript;charset=utf-8,${encodeURIComponent(source)}`),
        load: 0,
        waiting: new Set(),
      });
    }
    const worker = workers.reduce((least, each) => (each.load < least.load ? each : least));
    worker.load += !scheme.convolutional ? 1 : typeof scheme.outer === "object" ? 11 : 6;
    return worker;
  }

  /** Only a job's newest request is ever run, so a dragged slider leaves no queue behind it. */
  function runNext(worker) {
    const [job] = worker.waiting;
    if (worker.isBusy || !job) return;
    const { request, key } = job;
    worker.waiting.delete(job);
    worker.isBusy = true;
    worker.thread.onmessage = ({ data }) => {
      worker.isBusy = false;
      job.result = { ...data, key, sent: request.bytes };
      runNext(worker);
      lesson.drawSoon();
    };
    worker.thread.postMessage(request);
  }

  const editions = new WeakMap();
  let lastEdition = 0;
  const editionOf = (thing) => editions.get(thing) ?? editions.set(thing, ++lastEdition).get(thing);

  // Python has already drawn the first pictures, so no worker starts until they come into view or something changes.
  const firstKeys = new Map();
  let isAwake = false;
  const lookout = new IntersectionObserver(
    (entries) => {
      isAwake ||= entries.some(({ isIntersecting }) => isIntersecting);
      if (lesson.chapter) lesson.drawSoon();
    },
    { rootMargin: "400px" },
  );
  document.querySelectorAll('[data-live="pictures"]').forEach((holder) => lookout.observe(holder));

  /**
   * Ask for bytes to be sent at some levels of Eb/N0. Returns the newest result at once, and the page is redrawn
   * for the next.
   */
  function send(name, bytes, scheme, levelsDb, seed) {
    const edition = `${editionOf(bytes)} ${editionOf(scheme)}`;
    const key = `${edition} ${levelsDb} ${seed}`;
    if (!firstKeys.has(name)) firstKeys.set(name, key);
    isAwake ||= firstKeys.get(name) !== key;
    if (!isAwake) return {};
    if (!jobs.has(name)) jobs.set(name, { worker: workerFor(scheme) });
    const job = jobs.get(name);
    if (job.key !== key) {
      Object.assign(job, { key, request: { name, bytes, edition, scheme, levelsDb, seed } });
      job.worker.waiting.add(job);
      runNext(job.worker);
    }
    return { ...job.result, isStale: job.result?.key !== key };
  }

  /** The reader's picture after one code, as a panel. */
  function receivedPanel({ picture, seed, marks }, name, scheme, ebn0Db) {
    const result = send(name, picture.pixels, scheme, [ebn0Db], seed);
    const detail = result.problem ?? (result.bytes && counted(result.wrongBytes, "wrong pixel"));
    return { ...result, detail, pixels: result.bytes, width: picture.width, against: marks && result.sent };
  }

  /** A panel for each code. The slow ones are asked for first, so that they are shared evenly between the workers. */
  function comparedPanels(choices, codes = choices.compared) {
    const panels = [];
    for (const place of [...codes.keys()]
      .reverse()
      .sort((a, b) => ("convolutional" in codes[b]) - ("convolutional" in codes[a]))) {
      panels[place] = {
        ...receivedPanel(choices, `code ${place}`, codes[place], choices.ebn0),
        title: codes[place].name,
      };
    }
    return panels;
  }

  /** Pixels that differ from `against` are painted red. */
  function paint(canvas, { pixels, width, against }) {
    if (canvas.painted?.pixels === pixels && canvas.painted.against === against) return;
    canvas.painted = { pixels, against };
    const image = new ImageData(width, pixels.length / width);
    const { data } = image;
    for (let i = 0; i < pixels.length; i++) {
      const isMarked = against && against[i] !== pixels[i];
      data[4 * i] = isMarked ? 255 : pixels[i];
      data[4 * i + 1] = data[4 * i + 2] = isMarked ? 48 : pixels[i];
      data[4 * i + 3] = 255;
    }
    Object.assign(canvas, { width, height: image.height }).getContext("2d").putImageData(image, 0, 0);
  }

  /** Bring the panels that Python drew up to date. Each keeps its first picture until it has a new one. */
  function updatePanels(holder, panels) {
    holder.querySelectorAll(".panel").forEach((element, place) => {
      const panel = panels[place];
      element.setAttribute("aria-busy", Boolean(panel.isStale));
      if (!panel.pixels) return lesson.setText(element.lastChild, panel.detail ?? element.lastChild.textContent);
      const [title, detail] = [
        panel.title ?? element.children[1].textContent,
        panel.detail ?? element.children[2].textContent,
      ];
      const canvas = h("canvas", {
        role: "img",
        "aria-label": `${title}. ${detail}`,
        paint: (node) => paint(node, panel),
      });
      lesson.patch(element, [
        canvas,
        h("b", {}, title),
        h("span", { class: classes(panel.wrongBytes === 0 && "good") }, detail),
      ]);
    });
  }

  Object.assign(lesson, { readPicture, readPhotograph, send, receivedPanel, comparedPanels, updatePanels });
}
