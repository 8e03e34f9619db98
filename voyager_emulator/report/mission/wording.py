"""The report's words for times, counts, codes and pictures. Templates call this module `say`."""

from ground.files.values import format_duration as duration
from scenarios.results.results import TakenPicture
from scenarios.sky.scenes.view import View
from scenarios.sky.times import utc_of

__all__ = [
    "camera_facts",
    "code",
    "count",
    "day",
    "duration",
    "outcome",
    "percent",
    "provenance",
    "subject",
    "target",
    "when",
]

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CODES = {"none": "no outer code", "golay": "Golay", "rs": "Reed-Solomon"}


def day(utc_s: float, with_year: bool = True) -> str:
    """Write a date in English, whatever the locale.

    Examples:
        >>> day(0), day(0, with_year=False)
        ('1 Jan 1970', '1 Jan')
    """
    moment = utc_of(utc_s)
    return f"{moment.day} {_MONTHS[moment.month - 1]}" + (f" {moment.year}" if with_year else "")


def when(utc_s: float, with_year: bool = True) -> str:
    return f"{day(utc_s, with_year)}, {utc_of(utc_s):%H:%M}"


def count(number: int, noun: str) -> str:
    """
    >>> count(1, "lost line"), count(3000, "pixel")
    ('1 lost line', '3,000 pixels')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """Write a share as a percentage, which is never rounded to 0% or to 100%.

    Examples:
        >>> [percent(share) for share in (0, 1e-7, 0.0047, 0.256, 0.9999, 1)]
        ['0%', 'under 0.01%', '0.47%', '26%', 'over 99%', '100%']
    """
    if 0 < share < 0.0001 or 0.99 < share < 1:
        return "under 0.01%" if share < 0.5 else "over 99%"
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}"


def code(name: str) -> str:
    """
    >>> code("golay+rs")
    'Golay, then Reed-Solomon'
    """
    return ", then ".join(_CODES.get(part, part) for part in name.split("+"))


def target(name: str) -> str:
    """
    >>> target("saturn-rings"), target("io")
    ("Saturn's rings", 'Io')
    """
    return {"dark": "Dark frame", "sky": "Stars"}.get(name) or name.replace(
        "-rings", "'s rings"
    ).capitalize()


def subject(picture: TakenPicture) -> str:
    return (
        picture.shot.target
        if picture.shot.scene == "file"
        else target(picture.shot.target) or picture.id
    )


def provenance(picture: TakenPicture) -> str:
    """Say whether a picture is rendered, real or from a file. It is shown on every picture."""
    shot = picture.shot
    if shot.scene == "rendered":
        return (
            "Rendered, staged"
            if isinstance(shot.source, View) and shot.source.portrait
            else "Rendered"
        )
    return "Real, from the archive" if shot.scene == "archive" else "From a file"


def camera_facts(picture: TakenPicture, with_filter: bool = True) -> str:
    """The filter, the exposure, the range and the scale, as far as they are known, and any map."""
    geometry, view = picture.geometry, picture.shot.view
    if geometry is None or view is None:
        return ""
    facts = [f"{view.filter} filter"] if with_filter else []
    if with_filter and geometry.exposure_s is not None:
        facts.append(f"{_figure(geometry.exposure_s)} s")
    if geometry.range_km and geometry.km_per_pixel and not view.portrait:
        facts += [
            f"{_figure(geometry.range_km)} km",
            f"{_figure(geometry.km_per_pixel)} km a pixel",
        ]
    if geometry.maps and picture.shot.scene == "rendered":
        facts.append(f"drawn from the map {geometry.maps}")
    return " · ".join(facts)


def _figure(number: float) -> str:
    """
    >>> [_figure(number) for number in (0.04812, 2.5, 114_710, 5.2e9)]
    ['0.0481', '2.5', '115,000', '5,200 million']
    """
    if number >= 1e6:
        return f"{_figure(number / 1e6)} million"
    return f"{float(f'{number:.3g}'):,.6f}".rstrip("0").rstrip(".")


def joined(*parts: str) -> str:
    return " · ".join(filter(None, parts))


def outcome(picture: TakenPicture) -> str:
    score = picture.score
    if score is None:
        return "never arrived"
    verdict = count(score.wrong_pixels, "wrong pixel") if score.wrong_pixels else "exact"
    if score.lost_lines:
        verdict = f"{count(score.lost_lines, 'lost line')}, {count(score.wrong_pixels, 'pixel')} wrong or missing"
    return (
        verdict
        if picture.shot.is_on_target(picture.readout.exposure)
        else f"{verdict}, but off target"
    )
