"""The lines about the typical trip and about the published integers, in the full text and in the summary alike."""

from fractions import Fraction

from pathround.model.numbers import counted, show
from pathround.model.results import AuditFacts, Change, ResultFacts
from pathround.report.text import line, paragraph

MOST_LISTED = 100
"""The summary lists so many changes, and the full text all."""
_DIGITS = 3


def mean_line(audit: AuditFacts, measure: str | None = None, nearest: AuditFacts | None = None) -> str:
    """Lengths are in the `measure`, if one is given, and else in units."""

    def length(units: Fraction) -> str:
        return show(units if measure is None else units * audit.unit, _DIGITS)

    about = "about " if "mean_error" in audit.estimated else ""
    roughly = "" if audit.quantiles_are_exact else "about "
    text = (
        f"A trip is off by {about}{length(audit.mean_error)} {measure or 'units'} on average, with a bias of "
        f"{about}{_bias(audit)}. The median is {roughly}{length(audit.median_error)}, and the 95th percentile "
        f"{roughly}{length(audit.p95_error)}."
    )
    if nearest is not None:
        about = "about " if "mean_error" in nearest.estimated else ""
        text += f" Nearest rounding has {about}{length(nearest.mean_error)} and {about}{_bias(nearest)}."
    return line("Mean", text)


def _bias(audit: AuditFacts) -> str:
    return "no finite size" if audit.bias is None else percent(audit.bias)


def percent(share: Fraction) -> str:
    """With its sign, to a hundredth of a percent."""
    hundredths = round(10_000 * share)
    return f"{'-' if hundredths < 0 else '+'}{abs(hundredths) // 100:,}.{abs(hundredths) % 100:02}%"


def traded_for(result: ResultFacts) -> str | None:
    """What the run was free to spend some error on."""
    if result.changed_edges is not None:
        return "few changes"
    return "a low mean error" if "demand" in result.rules else None


def change_lines(result: ResultFacts, most: int | None = None) -> list[str]:
    """What has become of the published integers, with at most so many of the changes one by one."""
    if result.changed_edges is None:
        return []
    published = counted(result.edges - (result.added_edges or 0), "published integer")
    if not result.changed_edges:
        sentences = [f"None of {published} changes."]
    elif result.changed_edges == result.changed_edges_bound:
        sentences = [f"{result.changed_edges:,} of {published} must change at this error."]
    else:
        verb = "changes" if result.changed_edges == 1 else "change"
        sentences = [f"{result.changed_edges:,} of {published} {verb}."]
        if result.changed_edges_bound:
            sentences.append(f"At this error at least {result.changed_edges_bound:,} must.")
    if result.added_edges or result.removed_edges:
        added = counted(result.added_edges or 0, "edge is", "edges are")
        sentences.append(f"{added} new, and {result.removed_edges:,} gone.")
    if result.split_links:
        links = counted(result.split_links, "link that a new vertex splits", "links that new vertices split")
        sentences.append(f"The sum is kept on {result.split_links_kept:,} of {links}.")

    listed = [_change(result, change) for change in result.changes[:most]]
    if len(listed) < result.changed_edges:
        listed.append(f"... and {result.changed_edges - len(listed):,} more, which --verbose and --json list.")
    return paragraph("Changes", [" ".join(sentences), *listed])


def _change(result: ResultFacts, change: Change) -> str:
    source, target = (result.dataset.labels.get(end, str(end)) for end in (change.source, change.target))
    return f"{source} to {target}: {change.old:,} becomes {change.new:,}"
