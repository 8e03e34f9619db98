import contextlib
import dataclasses
import gzip
import re
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.archive.logs import LoggedPicture, parse_log, read_log
from ground.archive.picture_ids import ArchiveFolder, parse_picture_id
from telemetry.errors import VoyagerError, VoyagerWarning

HEADER = "frame,utc,target,camera,filter,exposure_s,scan_mode,edit_mode,shutter_mode,volume\n"
ROW = "C0900030,1989-06-25T10:20:30,N RINGS,NA,CH4_U,1.440,5:1,1:3,NAONLY,8201\n"
INDEX_ROW = (
    '"VGISS_8201","DATA/C09000XX/C0900030_RAW.LBL ","C0900030_RAW.IMG ","RAW","VOYAGER 2","NEPTUNE","N RINGS ","X",'
    '09000.30,"1989-06-25T10:20:30","UNK","NARROW ANGLE CAMERA","5:1 ","NAONLY","LOW ","1:3 ","CH4_U ",1,   1.4400,'
    '"A NOTE, WITH A COMMA","11111111","NONE  "\n'
)
CD_ROW = (
    '"VOYAGER_2","NEPTUNE_ENCOUNTER","N_RINGS ","0000N2-060", 9000.30,"1989-06-25T10:20:30Z","UNKNOWN",'
    '"NARROW_ANGLE_CAMERA","5:1    ","NAONLY ","LOW    ","1:3    ","CH4_U  ",   1, 1.4400,"A NOTE ","11111111",'
    '"NONE  ","VG_0009 ","N_RINGS/C0900030.IMQ ","VG_0012 ","BROWSE/N_RINGS/C0900030.IBG "\n'
)
OPUS = (
    "OPUS ID,Instrument Name,Planet,Intended Target Name(s),Observation Start Time (YMDhms),"
    "Observation Duration (secs)\n"
    'vg-iss-2-n-c0900030,Voyager ISS,Neptune,"Triton, Neptune",1989-06-25T10:20:28.560,1.44\n'
)
TAKEN = datetime(1989, 6, 25, 10, 20, 30, tzinfo=UTC)
RIGHT = LoggedPicture(
    "C0900030", TAKEN, "n rings", "narrow", "ch4_u", 1.44, 5, "1:3", "NAONLY", 2, None, 0
)


def content(picture):
    return dataclasses.replace(picture, line=0, archive_path=None)


@pytest.mark.parametrize(
    "save", [str.encode, lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))]
)
@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROW,
        HEADER.upper() + ROW.lower(),
        "Neptune, June\n\n"
        + (HEADER + "\n" + ROW).replace(",", " ; ").replace("1.440", "1,440")
        + ";;;\n",
        "".join("\t".join(line.strip().split(",")[::-1]) + "\n" for line in (HEADER, ROW)),
        "".join('"' + line.strip().replace(",", '","') + '"\n' for line in (HEADER, ROW)),
        HEADER.replace("frame", "FDS")
        + "9000.3,6/25/1989 10:20:30 AM,N_Rings,Narrow,ch4_u,1.44,5:01,01:03:00,NAONLY,8201",
        HEADER.replace("utc", "date,time") + ROW.replace("T10", ",10"),
        HEADER.replace("volume", "craft") + ROW.replace("8201", "Voyager 2").replace("C09", "9"),
        INDEX_ROW,
        "Neptune\n\n" + INDEX_ROW,
        CD_ROW,
        HEADER.replace("exposure_s", "Exposure（ｓ）")
        + ROW.replace("N RINGS", "Ｎ ＲＩＮＧＳ.").replace("1.44", "１．４４"),
        HEADER.replace("frame", "fileid").replace("camera", "Instrument") + ROW,
        HEADER + ROW.replace(",NA,", ",IMAGING SCIENCE SUBSYSTEM - NARROW ANGLE,"),
        '"' + INDEX_ROW.strip().replace('"', "", 2).replace('"', '""') + '"',
        "volume," + HEADER.replace(",volume", "") + "VGISS_8201," + ROW.replace(",8201", ""),
    ],
)
def test_every_way_of_saving_gives_the_same_picture(tmp_path, text, save):
    (tmp_path / "log").write_bytes(save(text))
    assert list(map(content, read_log(tmp_path / "log"))) == [RIGHT]


@pytest.mark.filterwarnings("error")
def test_an_export_of_opus_gives_the_time_at_which_the_shutter_closed():
    [picture] = parse_log(OPUS, "log")
    assert dataclasses.astuple(picture)[:6] == ("C0900030", TAKEN, "triton", None, None, 1.44)
    assert picture.craft == 2


def test_other_instruments_in_an_export_of_opus_are_left_out_with_a_warning():
    other = "vg-pps-2-n-occ-1989-236-sigsgr-i,Voyager PPS,Neptune,Neptune Rings,1989-08-24T22:56:00,8000"
    with pytest.warns(VoyagerWarning, match="name no picture, the first on line 3"):
        assert len(parse_log(OPUS + other, "log")) == 1


@pytest.mark.parametrize(
    ("instrument", "camera", "unused"),
    [
        ("Wide", "wide", "'Kamera'"),
        ("ISS", None, "'Kamera'"),
        ("oboe", None, "'instrument', 'Kamera'"),
    ],
)
def test_columns_that_go_unused_are_named(instrument, camera, unused):
    text = (
        f"frame,time,instrument,Exposure (s),Kamera,note\nC0900030,1989-06-25,{instrument},1.92,x,y"
    )
    with pytest.warns(VoyagerWarning, match=rf"not using the column\(s\) {unused}\."):
        [picture] = parse_log(text, "log")
    assert (picture.camera, picture.exposure_s) == (camera, 1.92)


def test_an_index_that_is_shorter_than_its_label_says_gives_a_warning(tmp_path):
    (tmp_path / "IMGINDEX.LBL").write_text("OBJECT = TABLE\nROWS = 2\nEND_OBJECT")
    (tmp_path / "IMGINDEX.TAB").write_text(CD_ROW)
    with pytest.warns(VoyagerWarning, match="has 1 rows, and its label says 2"):
        assert len(read_log(tmp_path / "IMGINDEX.TAB")) == 1


def test_unknown_is_none():
    [picture] = parse_log(HEADER + "C0900030,UNK,,,N/A,NA,,,,", "log")
    assert dataclasses.astuple(picture) == ("C0900030", *[None] * 10, 2)


@pytest.mark.parametrize(("other", "month"), [("24/05/1979", 5), ("05/24/1979", 3)])
def test_another_row_settles_the_order_of_day_and_month(other, month):
    assert (
        parse_log(f"id,utc\nC1600001,03/05/1979\nC1600002,{other}", "log")[0].shutter_utc.month
        == month
    )


def test_repeated_id_is_left_out_with_a_warning():
    with pytest.warns(VoyagerWarning, match="line 3"):
        assert len(parse_log(HEADER + ROW + ROW, "log")) == 1


def test_rows_of_units_and_totals_are_left_out_with_a_warning():
    with pytest.warns(
        VoyagerWarning, match=r"2 row\(s\) that name no picture, the first on line 2"
    ):
        log = parse_log(
            HEADER + ",(UTC),,,,(s)\n" + ROW.replace("8201", '"8,201"') + "Total,,,,,1.44", "log"
        )
    assert list(map(content, log)) == [RIGHT]


def test_label_beside_the_index_names_its_columns(tmp_path):
    columns = "".join(
        f"OBJECT = COLUMN\nNAME = {n}\nEND_OBJECT\n"
        for n in ("VOLUME_NAME", "IMAGE_TIME", "IMAGE_NUMBER")
    )
    (tmp_path / "rawimages.lbl").write_text(columns)
    (tmp_path / "RAWIMAGES.TAB").write_text('"VGISS_8201","1989-06-25T10:20:30",09000.30')
    for name in ("rawimages.lbl", "RAWIMAGES.TAB"):
        assert [(p.id, p.shutter_utc, p.craft) for p in read_log(tmp_path / name)] == [
            ("C0900030", TAKEN, 2)
        ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "lists no pictures"),
        ("target,utc\nIO,1979-03-05", "no column named frame"),
        ("id,utc\nC1600001,03/05/1979", "line 2: .* ambiguous"),
        (HEADER + ROW.replace("C0900030", "9000.75"), "line 2: '9000.75' is not a picture's id"),
        (HEADER + ROW.replace("1.440", "-1"), "line 2: .* negative"),
        (HEADER + ROW.replace("1.440", "NaN"), "line 2: .* NaN"),
        (HEADER + ROW.replace("5:1", "0.209"), "line 2: .* scan mode"),
        (HEADER + ROW.replace(",NA,", ",narow,"), "Did you mean narrow"),
        (INDEX_ROW[5:] + INDEX_ROW, "line 1: .* its volume"),
        (INDEX_ROW + INDEX_ROW[:12], "line 2: .* cut short"),
    ],
)
def test_refusals_name_the_line_and_the_cause(text, message):
    with pytest.raises(VoyagerError, match=message):
        parse_log(text, "log")


@pytest.mark.parametrize(
    "text",
    [
        "C0900000",
        "c0900000.imq",
        "900000",
        "9000",
        "9000.0",
        "9,000",
        "9.000,00",
        "9 000,00",
        "09000:00",
        '="09000.00"',
    ],
)
def test_ids(text):
    assert parse_picture_id(text) == "C0900000"


@pytest.mark.filterwarnings("error")
def test_real_index_agrees_with_the_csv_made_from_it(reference):
    index = read_log(reference("archive/RAWIMAGES.TAB"))
    assert len(index) == 6460
    assert list(map(content, index)) == list(
        map(content, read_log(reference("logs/vg2_uranus.csv.gz")))
    )


def test_real_log_holds_the_discovery_of_ios_volcanoes(reference):
    log = {picture.id: picture for picture in read_log(reference("logs/vg1_jupiter.csv.gz"))}
    plume = log["C1648109"]
    assert (len(log), plume.target, plume.camera, plume.craft) == (17_527, "io", "narrow", 1)
    assert plume.shutter_utc == datetime(1979, 3, 8, 13, 28, 44, tzinfo=UTC)


@pytest.mark.filterwarnings("ignore::telemetry.errors.VoyagerWarning")
@pytest.mark.parametrize(
    "clean", [HEADER + ROW, INDEX_ROW, CD_ROW, OPUS], ids=["csv", "index", "cd", "opus"]
)
@given(
    st.lists(
        st.tuples(st.integers(0, 250), st.text('09.,:;"\n-e²', max_size=3) | st.text(max_size=2)),
        max_size=4,
    )
)
def test_any_damage_gives_pictures_or_our_error(clean, edits):
    for position, text in edits:
        clean = clean[:position] + text + clean[position + 1 :]
    with contextlib.suppress(VoyagerError):
        assert all(
            re.fullmatch(r"C\d{5}[0-5]\d", picture.id) for picture in parse_log(clean, "log")
        )


def test_archive_folder_prefers_raw_frames_at_any_depth(tmp_path):
    best = ["a/b/c1600001_raw.img", "C1600002.IMQ", "C1600003 Io.PNG", "a/C1600004_CALIB.IMG"]
    worse = [
        "C1600001_CALIB.IMG",
        "C1600001.png",
        "C1600001_RAW.LBL",
        "C1600002_RAW.jpg",
        "C16000055.png",
    ]
    (tmp_path / "a/b").mkdir(parents=True)
    (tmp_path / "a/circle").symlink_to(tmp_path)
    for name in best + worse:
        (tmp_path / name).touch()
    folder = ArchiveFolder(tmp_path)
    assert [folder.find(f"C160000{n}") for n in range(1, 6)] == [
        *(tmp_path / name for name in best),
        None,
    ]
    with pytest.raises(VoyagerError, match="no folder"):
        ArchiveFolder(tmp_path / "none")
