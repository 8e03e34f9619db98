"""What `run` and `send` print."""

from typing import TYPE_CHECKING

import typer

from voyager_emulator import terminal

if TYPE_CHECKING:
    from voyager_emulator.results.run import Picture, Run

EXPECTATION_FAILED = 1
_PICTURES_LISTED = 12


def finish_with(result: "Run", as_json: bool) -> None:
    """Print the result, and exit with 1 if an expectation failed."""
    if as_json:
        terminal.say_json(result.summary)
    else:
        _say_summary(result)
    for failure in result.failed_expectations:
        terminal.note(f"not met: {failure}")
    if result.failed_expectations:
        raise typer.Exit(EXPECTATION_FAILED)


def _say_summary(result: "Run") -> None:
    from ground.files.values import format_duration

    summary = result.summary
    pictures, frames, expectations = summary["pictures"], summary["frames"], summary["expectations"]
    terminal.say(summary["title"] or summary["scenario"])
    light_time, power_w = format_duration(summary["light_time_s"]), summary["transmitter_w"]
    terminal.say(f"Light time {light_time}; transmitter {power_w:g} W; {_level(result)}\n")
    if 0 < len(result.pictures) <= _PICTURES_LISTED:
        headings = ("picture", "target", "scene", "code", "took", "wrong pixels", "lost lines")
        terminal.say_table(headings, map(_row, result.pictures))
        terminal.say()
    for text in result.texts:
        terminal.say(f"Received: {text}")
    if result.pictures:
        kept = (
            ""
            if summary["pictures_kept"] == "all"
            else f"; files for {summary['pictures_kept']} (see --keep-all)"
        )
        terminal.say(
            "Pictures: {taken:,} taken, {received:,} received, {exact:,} exact".format(**pictures)
            + kept
        )
    for sound in result.sounds[:_PICTURES_LISTED]:
        errors = f"{sound.wrong_samples:,} wrong samples, {sound.lost_lines} lost lines"
        kind = f"{'synthetic, ' * sound.is_synthetic}outer code {sound.code or '-'}"
        terminal.say(f"Sound:    {sound.file or f'{sound.id} never arrived'} ({kind}, {errors})")
    if summary["science_sets"]:
        terminal.say(
            f"Science:  {summary['science_sets']:,} sets of readings in {result.out / 'science.csv'}"
        )
    for event in result.events:
        if event.event == "heliopause found":
            terminal.say(f"          The heliopause was {event.detail.partition(': ')[0]}")
    counts = "{sent:,} sent, {decoded:,} decoded ({corrected:,} corrected), ".format(**frames)
    unheard = f", {frames['unheard']:,} sent while nobody could hear" if frames["unheard"] else ""
    terminal.say(f"Frames:   {counts}{frames['failed'] - frames['unheard']:,} lost{unheard}")
    if expectations["met"] or expectations["failed"]:
        terminal.say("Expected: {met} met, {failed} not".format(**expectations))
    terminal.say(f"Report:   {result.report}")
    terminal.say(f"Replay:   {result.replay}")


def _level(result: "Run") -> str:
    if not (result.ebn0_db and result.esn0_db):
        return "nothing was heard"
    per_bit, per_symbol = (
        " to ".join(dict.fromkeys(f"{level:.1f}" for level in levels_db))
        for levels_db in (result.ebn0_db, result.esn0_db)
    )
    return f"Eb/N0 {per_bit} dB per telemetry bit (Es/N0 {per_symbol} dB)"


def _row(picture: "Picture") -> tuple[str, ...]:
    from ground.files.values import format_duration

    first, last = picture.first_received_utc, picture.last_received_utc
    took = format_duration((last - first).total_seconds()) if first and last else "never arrived"
    flaws = (f"{picture.wrong_pixels:,}", str(picture.lost_lines))
    return picture.id, picture.target, picture.scene, picture.code or "-", took, *flaws
