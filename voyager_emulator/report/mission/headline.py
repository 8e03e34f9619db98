"""The top of the page: what the run was, its main figures and its best picture."""

from markupsafe import Markup

from scenarios.sky.trajectory import range_km
from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.sections import ReportedRun, fragment

_MAX_OUTCOMES = 3


def lead(run: ReportedRun) -> Markup:
    album, cover = run.album, None
    if album.in_colour:
        cover = album.in_colour[0]
    elif album.best:
        best = album.best[0]
        cover = (
            album.highlight(best)
            if album.is_large
            else album.as_received(best, "as it reached Earth")
        )
    return fragment(
        "headline",
        paragraphs=[text for text in run.plan.scenario.description.split("\n\n") if text.strip()]
        or _outcomes(run),
        figures=_figures(run),
        unheard=_unheard(run),
        cover=cover,
        met=sum(verdict.met for verdict in run.verdicts),
        failed=[verdict for verdict in run.verdicts if not verdict.met],
    )


def _outcomes(run: ReportedRun) -> list[str]:
    """Say what became of each of a few pictures, for a scenario that has no description."""
    if len(run.album.taken) > _MAX_OUTCOMES:
        return []
    sentences = []
    for picture in run.album.taken:
        name = (
            f"The {picture.shot.plane} plane"
            if picture.shot.plane
            else f"The picture, {picture.id},"
        )
        if score := picture.score:
            took, code = (
                wording.duration(score.last_received_s - score.first_received_s),
                wording.code(score.code),
            )
            sentences.append(
                f"{name} took {took} to come down with {code}: {wording.outcome(picture)}."
            )
        else:
            sentences.append(f"{name} never arrived.")
    return sentences


def _figures(run: ReportedRun) -> dict[str, str]:
    pictures, frames = run.results.picture_counts(), run.results.frame_counts()
    figures = {
        f"Voyager {run.world.craft}, from": wording.day(run.world.start_s),
        "Distance": _distance(float(range_km(run.world.craft, run.world.start_s))),
        "Light time, one way": wording.duration(run.light_time_s),
    }
    if rates_bps := [span.rate_bps for span in run.ground.spans]:
        ends = dict.fromkeys(f"{rate_bps:,.0f}" for rate_bps in (min(rates_bps), max(rates_bps)))
        figures["Bits a second"] = " to ".join(ends)
    if pictures["taken"]:
        figures["Pictures received"] = "{received:,} of {taken:,}".format(**pictures)
    if (sounds := run.results.sound_counts())["taken"]:
        figures["Sounds received"] = "{received:,} of {taken:,}".format(**sounds)
    heard = frames["sent"] - frames["unheard"]
    name = "Frames decoded, of those heard" if frames["unheard"] and heard else "Frames decoded"
    figures[name] = wording.percent(frames["decoded"] / heard) if heard else "none"
    return figures


def _unheard(run: ReportedRun) -> str:
    frames = run.results.frame_counts()
    if not frames["unheard"]:
        return ""
    share = wording.percent(frames["unheard"] / frames["sent"]).capitalize()
    return (
        f"{share} of the frames were sent while nobody could hear, as happens when the craft is "
        "hidden, below every station's horizon, or silent."
    )


def _distance(km: float) -> str:
    """
    >>> _distance(1.703e10), _distance(6.8e8)
    ('17 billion km', '680 million km')
    """
    if km < 1e6:
        return f"{km:,.0f} km"
    return f"{km / 1e9:.3g} billion km" if km >= 0.9995e9 else f"{km / 1e6:.3g} million km"
