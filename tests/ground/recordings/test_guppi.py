"""GUPPI files, against the real ones that baseband ships and against our tests' own writer."""

import io

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ground.recordings.guppi import read_header
from ground.recordings.reader import open_recording
from ground.recordings.stores import MemoryStore
from telemetry.errors import VoyagerError
from tests.ground.radio_builder import noise, write_guppi
from voyager_emulator.api.decode import decode

pytestmark = pytest.mark.filterwarnings("error::telemetry.errors.VoyagerWarning")
with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def test_the_real_guppi_headers_that_baseband_ships():
    guppi, data = pytest.importorskip("baseband.guppi"), pytest.importorskip("baseband.data")
    for path in (data.SAMPLE_BLC, data.SAMPLE_VEGAS, data.SAMPLE_PUPPI):
        with open(path, "rb") as file:  # noqa: PTH123
            content = file.read()
        theirs = guppi.GUPPIHeader.fromfile(io.BytesIO(content))
        cards, size = read_header(MemoryStore(memoryview(content)), 0)
        assert (size, set(cards)) == (theirs.nbytes, set(theirs))
        with open_recording(io.BytesIO(content + b"\1" * 64)) as recording:
            views = recording.views
        assert len(views) == theirs.nchan
        assert views[0].sample_rate_hz == pytest.approx(theirs.sample_rate.to_value("Hz"))
        assert views[0].start_utc.timestamp() == pytest.approx(theirs.time.unix, abs=1e-3)
        if path != data.SAMPLE_PUPPI:
            assert np.mean([view.centre_hz for view in views]) == pytest.approx(
                float(theirs["OBSFREQ"]) * 1e6, abs=1
            )
            assert (views[0].centre_hz < views[1].centre_hz) == theirs.sideband


def test_a_real_guppi_file_gives_the_samples_that_baseband_gives(tmp_path):
    guppi, data = pytest.importorskip("baseband.guppi"), pytest.importorskip("baseband.data")
    with guppi.open(data.SAMPLE_PUPPI, "rb") as file:
        theirs = np.concatenate([file.read_frame().data[:-64] for _ in range(4)])
    with open_recording(data.SAMPLE_PUPPI) as recording:
        ours = np.stack([view.read_iq(0, 10_000) for view in recording.views], axis=2)
    assert np.array_equal(ours, theirs)
    with pytest.raises(VoyagerError, match="too narrow"):
        decode(data.SAMPLE_PUPPI, tmp_path)


def test_guppi_with_time_first_as_baseband_writes_it(tmp_path):
    guppi, data = pytest.importorskip("baseband.guppi"), pytest.importorskip("baseband.data")
    with guppi.open(data.SAMPLE_PUPPI, "rb") as file:
        frame = file.read_frame()
    header = frame.header.copy()
    header.channels_first = False
    with open(tmp_path / "a.raw", "wb") as file:  # noqa: PTH123
        guppi.GUPPIFrame.fromdata(frame.data, header).tofile(file)
    with open_recording(tmp_path / "a.raw") as recording:
        assert np.array_equal(recording.views[2].read_iq(7, 100), frame.data[7:107, :, 2])


@with_files
@given(
    st.sampled_from([2, 4, 8]),
    st.integers(1, 3),
    st.integers(1, 2),
    st.sampled_from([0, 8]),
    st.booleans(),
    st.integers(0, 150),
    st.integers(1, 100),
)
def test_any_part_of_any_guppi_channel(
    tmp_path, bits, channels, polarisations, overlap, mirrored, start, count
):
    voltages = noise(channels * 256 * polarisations).reshape(channels, 256, polarisations)
    path = write_guppi(
        tmp_path / "a", voltages, 64_000, bits, mirrored, 64, overlap, 2, NPOL=polarisations**2
    )
    with open_recording(path) as recording:
        ours = recording.views[-1].read_iq(start, count)
    stored = voltages[-1, start : start + count]
    parts = np.array(stored.conj() if mirrored else stored).view("f4")
    expected = (
        {
            8: np.rint(parts * 25),
            4: np.rint(parts * 3.5).clip(-8, 7),
            2: np.sign(parts) * np.where(abs(parts) > 0.69, 3.335875, 1),
        }[bits]
        .astype("f4")
        .view("c8")
    )
    assert np.array_equal(ours, expected.conj() if mirrored else expected)
