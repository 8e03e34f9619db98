"""Plasma-wave frames, from a file to the WAV that Earth writes."""

import csv
import wave

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import wavfile

import voyager_emulator
from ground.files.sounds import read_sound
from scenarios.sky.sounds import SOUNDS, synthetic_frame
from telemetry import waves
from telemetry.errors import VoyagerError, VoyagerWarning

REAL = "waves/VG1_1979-03-01_12-26-11-956.DAT", "waves/VG1_1979-03-01_12-26-59-956.DAT"


def real_samples(path):
    """By the archive's label: bytes 221 to 1020 of records 2 to 801, high nibble first."""
    data = np.fromfile(path, np.uint8).reshape(801, 1024)[1:, 220:1020]
    return np.unpackbits(data, axis=1).reshape(800, 1600, 4) @ [8, 4, 2, 1]


def lines_of(path):
    rate_hz, pcm = wavfile.read(path)
    assert (rate_hz, pcm.dtype, pcm.shape) == (28_800, np.int16, (48 * 28_800,))
    return pcm.reshape(800, 1728)


def strongest_hz(frame):
    return np.abs(np.fft.rfft(waves.to_pcm(frame)[:28_800])).argmax()


def tone(hz, rate_hz, seconds=1.0):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)


def run(tmp_path, *actions, head='link = {mode = "IM-3", ebn0 = 9}'):
    (path := tmp_path / "mine.toml").write_text(f"{head}\nat = [{', '.join(actions)}]")
    return voyager_emulator.run(path)


@pytest.mark.parametrize("name", REAL)
def test_real_frames_come_back_sample_for_sample(reference, name):
    result = voyager_emulator.send(reference(name))
    [sound] = result.sounds
    lines = lines_of(sound.file)
    assert np.array_equal(lines[:, :1600], (real_samples(reference(name)) - 7.5) * 4096)
    assert not lines[:, 1600:].any()
    assert (sound.wrong_samples, sound.code, result.pictures) == (0, "rs", [])
    assert result.summary["frames"]["corrected"] > 100


def test_with_no_outer_code_they_crackle_as_ber_predicts(reference):
    result = voyager_emulator.send(reference(REAL[0]), code="none", ebn0_db=2.4)
    received = (lines_of(result.sounds[0].file)[:, :1600] / 4096 + 7.5).astype(np.uint8)
    wrong = received ^ real_samples(reference(REAL[0])).astype(np.uint8)
    [point] = voyager_emulator.error_curve("conv", [2.4], bits=5_000_000, workers=1).points
    assert np.unpackbits(wrong).sum() / (4 * wrong.size) == pytest.approx(point.ber, rel=0.15)
    assert result.sounds[0].wrong_samples == np.count_nonzero(wrong) > 1000


@pytest.mark.filterwarnings("ignore::telemetry.errors.VoyagerWarning")
def test_what_is_lost_is_silent(tmp_path):
    soundfile.write(tmp_path / "tone.wav", tone(1000, 8000, 48), 8000)
    [sound] = voyager_emulator.send(tmp_path / "tone.wav", ebn0_db=0.3, code="none").sounds
    assert (lines_of(sound.file)[:, :1600] == 0).any(axis=1).sum() == sound.lost_lines > 0


@pytest.mark.filterwarnings("ignore::telemetry.errors.VoyagerWarning")
def test_decode_knows_a_sound_by_its_bits(tmp_path):
    soundfile.write(tmp_path / "tone.wav", tone(1000, 8000, 48), 8000)
    sent = voyager_emulator.send(tmp_path / "tone.wav", ebn0_db=4, save_symbols=tmp_path / "it.f32")
    decoded = voyager_emulator.decode(tmp_path / "it.f32", tmp_path / "out")
    assert decoded.sounds == (f"sounds/{sent.sounds[0].id}.wav",) and not decoded.pictures
    assert (decoded.out / decoded.sounds[0]).read_bytes() == sent.sounds[0].file.read_bytes()


@pytest.mark.parametrize(
    ("rate_hz", "subtype", "channels", "kind"),
    [
        (8000, "PCM_U8", 1, "WAV"),
        (44_100, "PCM_16", 2, "WAV"),
        (96_000, "PCM_24", 6, "WAVEX"),
        (28_800, "FLOAT", 1, "WAV"),
        (11_025, "ULAW", 1, "WAV"),
        (48_000, "PCM_32", 2, "RF64"),
        (22_050, "PCM_16", 1, "FLAC"),
    ],
)
def test_a_tone_keeps_its_pitch_however_it_was_saved(tmp_path, rate_hz, subtype, channels, kind):
    samples = np.tile(tone(1234, rate_hz)[:, None], channels)
    soundfile.write(tmp_path / "a.wav", samples, rate_hz, subtype, format=kind)
    with pytest.warns(VoyagerWarning, match="resampled" if rate_hz != 28_800 else "4-bit"):
        [frame] = read_sound(tmp_path / "a.wav")
    assert strongest_hz(frame) == 1234
    assert set(waves.levels_of(frame[:16]).ravel()) == set(range(16))
    assert (frame[20:] == waves.SILENT_BYTE).all()


@pytest.mark.filterwarnings("ignore::telemetry.errors.VoyagerWarning")
def test_opposite_channels_do_not_cancel_and_what_is_too_high_does_not_fold_down(tmp_path):
    both = tone(500, 96_000) * 0.2 + tone(25_000, 96_000)
    soundfile.write(tmp_path / "a.wav", np.column_stack([both, -both]), 96_000)
    assert strongest_hz(read_sound(tmp_path / "a.wav")[0]) == 500


def test_a_long_sound_becomes_several_frames(tmp_path, voyager):
    soundfile.write("long.wav", np.append(tone(300, 4000, 48), tone(900, 4000, 5)), 4000)
    done = voyager("send", "long.wav", "--ebn0", "5")
    assert done.returncode == 0 and "2 frames of 48 s" in done.stderr
    pitches = [
        np.abs(np.fft.rfft(lines_of(path).ravel()[:28_800])).argmax()
        for path in sorted((tmp_path / "out/send/sounds").glob("*.wav"))
    ]
    assert pitches == [300, 900]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.wav", b"", "not a sound that can be read"),
        ("a.wav", b"RIFF\0\0\0\0WAVEjunk", "not a sound that can be read"),
        ("a.DAT", b"1 2 3\n" * 500, "plasma-wave .DAT"),
        ("a.dat", bytes(248) + b"VOYAGER-1 PWS  ", "cut short"),
        ("a.wav", 0, "holds no samples"),
        ("a.wav", 481, "lasts 8 min 1 s, and the limit is 8 min"),
    ],
)
def test_a_file_that_is_no_sound_or_too_long_is_refused(tmp_path, name, content, message):
    if isinstance(content, bytes):
        (tmp_path / name).write_bytes(content)
    else:
        with wave.open(str(tmp_path / name), "wb") as file:
            file.setparams((1, 1, 1000, 0, "NONE", ""))
            file.writeframes(bytes(1000 * content))
    with pytest.raises(VoyagerError, match=f"{name}.*{message}"):
        voyager_emulator.send(tmp_path / name, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_lines_that_the_archive_lacks_stay_in_their_places(reference, tmp_path):
    records = np.fromfile(reference(REAL[0]), np.uint8).reshape(801, 1024)
    np.delete(records, np.s_[11:21], axis=0).tofile(tmp_path / "gap.dat")
    with pytest.warns(VoyagerWarning, match="10 of its 800 lines are missing"):
        [frame] = read_sound(tmp_path / "gap.dat")
    assert np.array_equal(frame[20:], records[21:, 220:1020])
    assert (frame[10:20] == waves.SILENT_BYTE).all()


@settings(max_examples=15)
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=1600))
def test_a_louder_sample_never_gets_a_lower_level(samples):
    sound = np.array(samples)
    levels = waves.levels_of(waves.to_frame(sound))[0, : len(sound)].astype(int)
    assert (np.diff(levels[np.argsort(sound)]) >= -1).all()


def test_the_synthetic_sounds_differ_and_use_the_receiver_s_range():
    frames = [synthetic_frame(name, 1) for name in SOUNDS]
    assert len({frame.tobytes() for frame in frames}) == len(SOUNDS)
    assert all(np.ptp(waves.levels_of(frame)) >= 14 for frame in frames)


def test_a_sound_goes_by_tape_between_compressed_pictures_and_is_no_picture(tmp_path):
    picture = '{{do = "take-picture", target = "io", time = "{}"}}'.format
    sound = '{do = "record-waves", sound = "whistlers", time = "5m"}'
    head = 'link = {mode = "IM-O", ebn0 = 5}'
    result = run(tmp_path, picture("0s"), sound, picture("6m"), head=head)
    [heard] = result.sounds
    assert (heard.is_synthetic, heard.wrong_samples) == (True, 0)
    with (result.out / "pictures.csv").open() as file:
        assert [row["wrong_pixels"] for row in csv.DictReader(file)] == ["0", "0"]
    [line] = [event.detail for event in result.events if event.event == "sound received"]
    assert "from tape" in line


@pytest.mark.parametrize(("load", "sounds"), [("plasma-waves", 0), ("cameras", 1)])
def test_it_needs_the_receiver_s_power_and_not_the_cameras(tmp_path, load, sounds):
    off = f'{{do = "switch-load", load = "{load}", on = false}}'
    result = run(tmp_path, off, '{do = "record-waves", sound = "dust", time = "1m"}')
    assert len(result.sounds) == sounds
    refusals = [event.detail for event in result.events if event.event == "no sound"]
    assert refusals == ["record-waves: refused: the plasma-wave receiver has no power"][sounds:]
