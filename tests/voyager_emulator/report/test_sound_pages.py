"""The report and the replay play a sound, from their folder."""

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

import voyager_emulator
from ground.files.sounds import wav_bytes
from scenarios.encounters.loading import load_plan
from telemetry import waves
from voyager_emulator.web.sounds import spectrogram

NAME = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / f"{NAME}.wav"
    soundfile.write(path, np.sin(np.arange(80_000) * 0.5), 8000)
    with pytest.warns(voyager_emulator.VoyagerWarning):
        return voyager_emulator.send(path, code="none")


def test_a_tone_is_drawn_at_its_pitch_and_its_time():
    tone = np.sin(2 * np.pi * 3000 * np.arange(12 * 28_800) / 28_800)
    shades = np.asarray(spectrogram(wav_bytes(waves.to_frame(tone))))
    assert shades[:, 50].argmax() / (len(shades) - 1) == pytest.approx(1 - 3000 / 12_000, abs=0.01)
    assert shades[:, :99].max(axis=0).min() == 63 and shades[:, 101:].max() < 10


def test_the_report_plays_sent_beside_received(result, open_page):
    page = open_page(result.report)
    expect(page.locator(".sound figcaption")).to_contain_text(NAME)
    expect(page.locator(".sound-tracks b")).to_have_text(
        ["Sent", f"Received: {result.sounds[0].wrong_samples:,} wrong samples"]
    )
    page.locator(".sound-plot").last.click()
    page.wait_for_function("document.querySelectorAll('audio')[1].currentTime > 24")
    assert page.evaluate("[...document.querySelectorAll('audio')].map((a) => a.duration)") == [
        48,
        48,
    ]


def test_the_replay_offers_it_once_it_has_arrived(result, open_page):
    page = open_page(result.out / "replay.html", "#2017-06-01T01:00:00Z")
    expect(page.locator("#listen")).to_be_hidden()
    page.keyboard.press("End")
    page.click("#listen")
    expect(page.locator("dialog.sounds audio")).to_have_count(2)
    page.keyboard.press("Escape")
    expect(page.locator("dialog.sounds")).to_have_count(0)


def test_the_tour_of_jupiter_has_a_sound_and_the_default_day_has_none():
    tour, day = load_plan("jupiter-1", tour=True), load_plan("jupiter-1")
    assert [shot.target for shot in tour.shots.values() if shot.is_sound] == ["bow-shock"]
    assert not any(shot.is_sound for shot in day.shots.values())
