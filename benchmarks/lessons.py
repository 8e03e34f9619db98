"""How soon a 200 x 200 photograph follows a lesson's slider, and whether the page ever freezes.

The peer is this project's Python, sending the same picture through the same codes. This needs
playwright, and chromium on PATH.
"""

import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.browser import chromium
from benchmarks.timing import best_seconds
from voyager_emulator.lessons import course, experiments
from voyager_emulator.lessons.blocks import unfolded
from voyager_emulator.lessons.choices import Choices
from voyager_emulator.lessons.syllabus import TOPICS

_LESSONS = ("hamming", "convolutional", "shannon")
_LEVELS_DB = [0, 1, 2, 2.5, 3, 4.5, 6, 8]
_MOVE_THE_SLIDER = """async (levelsDb) => {
    const slider = document.querySelector('.bench:has(.panels) [type=range]');
    const nextFrame = () => new Promise(requestAnimationFrame);
    const panels = [...document.querySelectorAll('.panel')];
    const isBusy = (panel) => panel.getAttribute('aria-busy') === 'true';
    let longestFrame = 0;
    async function moveTo(level) {
        const before = performance.now();
        slider.value = level;
        slider.dispatchEvent(new Event('input', { bubbles: true }));
        await waitAFrame(before);
    }
    async function waitAFrame(before = performance.now()) {
        await nextFrame();
        longestFrame = Math.max(longestFrame, performance.now() - before);
    }
    const waits = [];
    for (const level of levelsDb) {
        const started = performance.now();
        await moveTo(level);
        while (panels.some(isBusy)) await waitAFrame();
        waits.push(performance.now() - started);
    }
    for (let tenths = 0; tenths <= 80; tenths++) await moveTo(tenths / 10);
    const released = performance.now();
    while (panels.some(isBusy)) await waitAFrame();
    return { waits, longestFrame, afterDrag: performance.now() - released };
}"""


def main() -> None:
    photograph = np.random.default_rng(1).integers(0, 256, (200, 200), np.uint8)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        Image.fromarray(photograph).save(file := Path(folder, "photograph.png"))
        page = browser.new_page(offline=True)
        for name in _LESSONS:
            page.goto(course.write_pages(Path(folder, name), [TOPICS[name]], Choices()).as_uri())
            page.locator(".live .panels").scroll_into_view_if_needed()
            page.set_input_files("[type=file]", file)
            page.get_by_text("The picture is your own.").wait_for()
            page.wait_for_function("!document.querySelector('[aria-busy=true]')")
            timed = page.evaluate(_MOVE_THE_SLIDER, _LEVELS_DB)
            blocks = unfolded(course.lesson(name).blocks)
            codes = next(block.given["compared"] for block in blocks if "compared" in block.given)
            sends = [partial(experiments.send_picture, code, photograph, 3, 1) for code in codes]
            python_ms = 1000 * sum(best_seconds(*sends, rounds=2))
            typical_ms = statistics.median(timed["waits"])
            print(
                f"{name}, {len(codes)} codes: all redrawn after {typical_ms:.0f} ms "
                f"({typical_ms / python_ms:.1f} x Python's time), at worst {max(timed['waits']):.0f} ms; "
                f"{timed['afterDrag']:.0f} ms after a long drag; longest frame {timed['longestFrame']:.0f} ms"
            )


if __name__ == "__main__":
    main()
