"""One example of every result that the Python interface gives, made in the ways that the manual shows."""

import contextlib
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock

import numpy as np
from PIL import Image

import voyager_emulator as voyager
from ground.assembly import PictureAssembler
from ground.receiver import Receiver
from scenarios.sky.bodies import FLYBYS
from scenarios.sky.occultation import occultations
from telemetry.codes import classic, concatenated, convolutional, golay, reed_solomon
from telemetry.codes.classic import error_trapping, huffman, wolf_trellis
from telemetry.link.channel import add_noise
from tests.released.promise import SAMPLES

PICTURE = (np.add.outer(np.arange(800), np.arange(800)) // 8).astype(np.uint8)
ARCHIVE = {
    "/VGISS_5xxx/VGISS_5101/INDEX/RAWIMAGES.TAB": (
        b'"VGISS_5118","DATA/C16000XX/C1600001_RAW.LBL","C1600001_RAW.IMG","RAW","VOYAGER 1","JUPITER ENCOUNTER",'
        b'"IO","X",16000.01,"1979-02-20T01:00:00","UNK","WIDE ANGLE CAMERA","1:1","WAONLY","LOW","1:1","BLUE",'
        b'1, 0.1200,"A NOTE","11111111","NONE"\r\n'
    ),
    "/VGISS_5xxx/VGISS_5118/DATA/C16000XX/C1600001_RAW.IMG": (
        b"LBLSIZE=800 RECSIZE=800 NL=800 NS=800".ljust(800) + PICTURE.tobytes()
    ),
}


class Archive(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path not in ARCHIVE:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", len(ARCHIVE[self.path]))
        self.end_headers()
        self.wfile.write(ARCHIVE[self.path])

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def local_archive():
    """The address of an archive on 127.0.0.1 that holds one made-up frame."""
    with HTTPServer(("127.0.0.1", 0), Archive) as server, mock.patch.dict(os.environ, no_proxy="*"):
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def make_results(folder):
    """The results, by the names that the samples and the manual give them."""
    Image.fromarray(PICTURE).save(folder / "ramp.png")
    symbols = folder / "ramp.f32"
    run = voyager.send(
        folder / "ramp.png", folder / "sent", rate_bps=7200, ebn0_db=4, save_symbols=symbols
    )
    decoding = voyager.decode(symbols, folder / "decoded", rate_bps=7200)
    receiver, assembler = Receiver(), PictureAssembler()
    soft = np.clip(np.round(14 * np.fromfile(symbols, "<f4")), -31, 31).astype(np.int8)
    batches = receiver.feed(soft) + receiver.finish()
    received = [
        picture for batch in batches for picture in assembler.add(batch)
    ] + assembler.finish()
    with local_archive() as address:
        fetched = voyager.fetch_archive(ids=["C1600001"], out=folder / "archive", base_url=address)
    budget = voyager.link_budget(2, "1996-01-01")
    curve = voyager.error_curve("uncoded", [4], bits=10_000)
    program, patch = voyager.assemble("golay"), voyager.make_patch("compressor", "compressor-1986")
    frame = reed_solomon.VOYAGER.encode_frames(bytes(828))
    heard = add_noise(convolutional.VOYAGER.encode_bytes(frame)[0], 3, 1, 0)
    code, neptune = classic.hamming(), FLYBYS[-1]
    (folder / "quiet.toml").write_text('[[at]]\ndo = "no-op"\n')
    return {
        "Run": run,
        "Picture": run.pictures[0],
        "Event": run.events[0],
        "Sweep": voyager.sweep(folder / "quiet.toml", {"link.code": ["rs"]}, workers=1),
        "Checked scenario": voyager.check_scenario(SAMPLES / "scenarios/first-light.toml"),
        "Decoding": decoding,
        "Frame counts": decoding.frames,
        "Decoded picture": decoding.pictures[0],
        "LinkBudget": budget,
        "Budget row": budget.rows[0],
        "ErrorCurve": curve,
        "Error point": curve.points[0],
        "Program": program,
        "Region": program.regions[0],
        "Source line": program.lines[0],
        "Patch": patch,
        "Write": patch.writes[0],
        "Debugger": voyager.Debugger(folder / "quiet.toml"),
        "Fetched archive": fetched,
        "Logged picture": fetched.chosen[0],
        "Convolutional code": convolutional.VOYAGER,
        "Reed-Solomon code": reed_solomon.VOYAGER,
        "Decoded words": golay.decode(golay.encode([1])),
        "Retried frame": concatenated.decode_again(
            heard, frame, np.array([True, True, True, False])
        ),
        "BlockCode": code,
        "LinearCode": code,
        "ResidueCode": classic.ResidueCode(),
        "FiniteField": classic.FiniteField(4),
        "Decoded": code.decode("1011010"),
        "Trial": classic.send_bits(code, "1011", 12),
        "HuffmanCode": huffman.HuffmanCode({"a": 2, "b": 1}),
        "WolfTrellis": wolf_trellis.WolfTrellis(code),
        "Trapped errors": error_trapping.trap_errors([0] * 23),
        "Receiver": receiver,
        "FrameBatch": batches[0],
        "Frame format": batches[0].format,
        "Labels": batches[0].labels,
        "PictureAssembler": assembler,
        "Received picture": received[0],
        "Flyby": neptune,
        "Occultation": occultations(2, neptune.closest_utc_s, neptune.closest_utc_s + 3600)[0],
    }
