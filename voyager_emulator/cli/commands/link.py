"""`voyager link`: where a craft is, and how well a station hears it."""

from typing import Annotated

import typer

from voyager_emulator import terminal


def register(app: typer.Typer) -> None:
    app.command()(link)


def link(
    craft: Annotated[int, typer.Option(metavar="1|2", help="Which Voyager.")],
    date: Annotated[
        str | None,
        typer.Option(
            metavar="UTC", help="From launch to 2049, such as 1989-08-25T04:00.  [default: now]"
        ),
    ] = None,
    station: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="A dish (DSS-14), a complex (madrid) or an array (DSS-43+parkes)."
        ),
    ] = "DSS-43",
    antenna: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="In place of a station: a scenario's lone antenna, such as 34m, as `run` models it.",
        ),
    ] = None,
    site: Annotated[
        str | None,
        typer.Option(
            metavar="LAT,LON[,HEIGHT_M]",
            help="In place of a station: your own place, in degrees, north and east positive.",
        ),
    ] = None,
    dish: Annotated[
        str | None, typer.Option(metavar="METRES", help="The diameter of your own dish.")
    ] = None,
    system_temperature: Annotated[
        str | None,
        typer.Option(
            metavar="K", help="The dish's noise, in clear weather.  [default: 50 for --dish]"
        ),
    ] = None,
    rate: Annotated[
        str, typer.Option(metavar="BIT/S", help="Telemetry rate, such as 160 or 115.2k.")
    ] = "160",
    power: Annotated[
        str | None,
        typer.Option(
            metavar="W",
            help="The craft's transmitter.  [default: 12.3, or 21.3 at a station before 1990]",
        ),
    ] = None,
    rain: Annotated[
        str, typer.Option(metavar="MM/H", help="Rain at the station; 10 is heavy.")
    ] = "0",
    pointing_error: Annotated[
        str,
        typer.Option(metavar="DEGREES", help="How far the craft's antenna points from the Earth."),
    ] = "0",
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")] = False,
) -> None:
    """Show where to point and tune, the light time and the link budget for a date.

    Example: voyager link --craft 2 --date 1996-01-01 --station DSS-43

    Example: voyager link --craft 1 --site 52.8121,6.3964 --dish 25
    """
    from voyager_emulator.api.link import link_budget

    found = link_budget(
        craft,
        date,
        station,
        rate,
        transmitter_w=power,
        rain_mm_h=rain,
        pointing_error_deg=pointing_error,
        antenna=antenna,
        site=site,
        dish_m=dish,
        system_temperature_k=system_temperature,
    )
    if json:
        terminal.say_json(found.as_dict())
    else:
        terminal.say(found)
