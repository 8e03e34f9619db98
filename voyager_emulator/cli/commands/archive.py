"""`voyager archive fetch`: real frames from the Planetary Data System."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from telemetry.errors import VoyagerError
from voyager_emulator import terminal

if TYPE_CHECKING:
    from ground.archive.fetch import Fetched


def register(app: typer.Typer) -> None:
    archive = typer.Typer(
        no_args_is_help=True, rich_markup_mode=None, help="Get real pictures from NASA's archive."
    )
    archive.command()(fetch)
    app.add_typer(archive, name="archive")


def fetch(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="ENCOUNTER|ID",
            help="One of jupiter-1, jupiter-2, saturn-1, saturn-2, uranus and neptune; or ids such as C1648109.",
        ),
    ],
    target: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Frames of this body. May be repeated.")
    ] = None,
    since: Annotated[
        str | None, typer.Option("--from", metavar="UTC", help="Frames taken from this time on.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="UTC", help="Frames taken up to this time.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Every frame of the encounter: 5 to 15 GB.")
    ] = False,
    pointing: Annotated[
        bool, typer.Option("--pointing", help="Also the SPICE kernels of the real pointing.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Fetch only the index, and list the frames.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to keep them.")] = Path(
        "voyager-archive"
    ),
    base_url: Annotated[
        str | None, typer.Option(metavar="URL", help="A mirror of the PDS volumes.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Download an encounter's index and chosen raw frames from the Planetary Data System.

    Files that are there already are kept, and a download that was cut off goes on from where it
    stopped.

    Example: voyager archive fetch uranus --target miranda --from 1986-01-24
    """
    from ground.archive.fetch import PDS_URL, fetch_archive

    begins_with_id = any(character.isdigit() for character in names[0].strip()[:2])
    with terminal.progress_bar() as progress:
        fetched = fetch_archive(
            None if begins_with_id else names[0],
            ids=names if begins_with_id else names[1:],
            targets=target or (),
            since=since,
            until=until,
            everything=everything,
            pointing=pointing,
            dry_run=dry_run,
            out=out,
            base_url=PDS_URL if base_url is None else base_url,
            progress=progress,
        )
    if json:
        terminal.say_json(_as_json(fetched))
    else:
        _describe(fetched, dry_run)
    if fetched.unavailable:
        picture_id, reason = next(iter(fetched.unavailable.items()))
        raise VoyagerError(
            f"{len(fetched.unavailable)} frame(s) could not be had. The first is {picture_id}: {reason}"
        )


def _as_json(fetched: "Fetched") -> dict[str, object]:
    return {
        "encounter": fetched.encounter,
        "index": str(fetched.index),
        "folder": str(fetched.folder),
        "chosen": [picture.id for picture in fetched.chosen],
        "downloaded": [str(path) for path in fetched.downloaded],
        "cached": [str(path) for path in fetched.cached],
        "unavailable": fetched.unavailable,
        "pointing": fetched.pointing and str(fetched.pointing),
        "replay": fetched.replay,
    }


def _describe(fetched: "Fetched", dry_run: bool) -> None:
    from ground.archive.fetch import FRAME_BYTES

    terminal.say(f"Index: {fetched.index}")
    if not fetched.chosen:
        terminal.say("Frames: none chosen. Give ids, --target, --from and --until, or --all.")
    elif dry_run:
        for picture in fetched.chosen:
            taken = (
                f"{picture.shutter_utc:%Y-%m-%d %H:%M:%S}"
                if picture.shutter_utc
                else "time unknown"
            )
            terminal.say(
                f"{picture.id}  {taken:19}  {picture.camera or '':6}  {picture.filter or '':6}  {picture.target or ''}"
            )
        wanted = len(fetched.chosen) - len(fetched.cached)
        terminal.say(
            f"Frames: {wanted} to download ({wanted * FRAME_BYTES / 1e6:,.1f} MB), {len(fetched.cached)} here already"
        )
    else:
        terminal.say(
            f"Frames: {len(fetched.downloaded)} downloaded, {len(fetched.cached)} here already"
        )
    if fetched.pointing:
        terminal.say(f"Kernels: {fetched.pointing}")
    terminal.say(f"Replay: {fetched.replay}")
