"""One sentence for each kind of remark in `model/remarks.py`. A new kind registers its own here."""

import re
from fractions import Fraction
from functools import singledispatch

from pathround.model import remarks
from pathround.model.notes import Note
from pathround.model.numbers import counted, show
from pathround.model.remarks import Remark, SatFailure
from pathround.model.terms import Mode, route_margin
from pathround.report.text import as_length, as_typed, at_least, at_most

_MEGABYTE = 10**6

_FIXED_SENTENCES: dict[type[Remark], str] = {
    remarks.AuditInterrupted: "Interrupted; this is what was known.",
    remarks.NoFareExplanation: (
        "Fare mode has no explanation here: its proof is about all ways between two vertices at once, and is no list "
        "of demands. No distance rounding exists either, and --mode distance --explain shows why."
    ),
    remarks.AllZero: "Every edge is rounded to 0, so the integers tell no routes apart. Choose a finer unit.",
    remarks.OnlyZeroFound: "The only rounding found sets every edge to 0, which tells no routes apart.",
    remarks.StaysUltrametric: (
        "The tree is ultrametric, and so are these integers, but only --ultrametric demands that."
    ),
    remarks.ModesUncompared: "The run ended before it could try to keep every route.",
    remarks.TooLargeForRoutes: (
        "Verifying that every route is kept takes all pairs, for which this network is too large in the time."
    ),
    remarks.NeitherMode: "No rounding meets the demands even where routes may change.",
    remarks.NoUnitHelps: "No other unit would help: the rules that clash do not depend on it.",
    remarks.NoTimeToSpend: (
        "On a network of this size, the time limit allows no search for few changes or a low mean error. All of it "
        "went to the largest error; allow more time."
    ),
    remarks.OnlyMended: (
        "The time limit allows no search on a network of this size. The published integers were kept, each edge whose "
        "weight has changed was moved with it, and the result was verified."
    ),
    remarks.PreviousUnused: "The previous integers are of another unit, so the network was rounded afresh.",
    remarks.UnitUntried: "The time limit passed before this unit's turn.",
}
"""For the kinds that have no figures."""


def note(remark: Remark) -> Note:
    return Note(code_for(type(remark)), sentence(remark))


def code_for(kind: type[Remark]) -> str:
    """The words of its name, as in `labels-too-large`."""
    return "-".join(re.findall("[A-Z][a-z]*", kind.__name__)).lower()


@singledispatch
def sentence(remark: Remark) -> str:
    """The remark in the user's words."""
    return _FIXED_SENTENCES[type(remark)]


# About the run


@sentence.register
def _labels_too_large(remark: remarks.LabelsTooLarge) -> str:
    return (
        f"Hub labels would pass the memory budget of {remark.memory // _MEGABYTE:,} MB, "
        "so all pairs had to be swept, which is far slower."
    )


@sentence.register
def _cluster_failed(remark: remarks.ClusterFailed) -> str:
    return f"The Dask cluster at {remark.address} failed ({remark.cause}); the rest ran locally."


@sentence.register
def _sat_process_lost(remark: remarks.SatProcessLost) -> str:
    causes = {
        SatFailure.NOT_STARTED: "could not be started",
        SatFailure.ENDED: "ended unexpectedly",
        SatFailure.OUT_OF_MEMORY: f"passed its memory budget of {remark.memory // _MEGABYTE:,} MB",
    }
    return f"The SAT process {causes[remark.failure]}, so the run went on without it; the bound may be weak."


@sentence.register
def _limit_too_short(remark: remarks.LimitTooShort) -> str:
    kind = "work" if remark.is_work else "time limit"
    measure = "steps" if remark.is_work else "s"
    needed = "longer" if remark.needed is None else f"about {remark.needed:,.0f} {measure}"
    text = f"The {kind} of {remark.limit:g} {measure} cannot cover one audit of this network, which takes {needed}."
    if remark.only_for_routes:
        text += " Only keeping routes takes that long: the modes distance and oblivious are verified far sooner."
    return text


@sentence.register
def _more_time(remark: remarks.MoreTime) -> str:
    return f"This is a large network, so the search gets {remark.limit:,} s; --time-limit sets another time."


# About the input


@sentence.register
def _float_noise(remark: remarks.FloatNoise) -> str:
    sentences = []
    if remark.opposite_arcs:
        differ = counted(remark.opposite_arcs, "pair of opposite arcs differs", "pairs of opposite arcs differ")
        sentences.append(f"{differ} only by float noise, which --symmetric takes for equal.")
    if remark.routes:
        differ = counted(remark.routes, "pair of routes differs", "pairs of routes differ")
        sentences.append(
            f"At least {differ} in length only by float noise, such as the route over {remark.example} and its "
            "rival; the shorter alone counts as shortest."
        )
    cure = f"--precision {show(remark.precision)} makes ties of"
    if not remark.tied:
        sentences.append("No --precision that was tried makes ties of them.")
    elif remark.tied == (remark.routes or remark.opposite_arcs):
        sentences.append(f"{cure} them.")
    else:
        sentences.append(f"{cure} {remark.tied:,} of the {remark.tried:,} that were tried.")
    return " ".join(sentences)


@sentence.register
def _entries_shortened(remark: remarks.EntriesShortened) -> str:
    most = as_length(remark.most, remark.unit, show)
    if remark.count == 1:
        amount = f"{most}, at {remark.worst}"
    else:
        amount = f"up to {most} at {remark.worst}, and {show(remark.mean, 3)} on average"
    return (
        f"The true weights break the triangle inequality, so {counted(remark.count, 'entry was', 'entries were')} "
        f"shortened to the shortest way round: by {amount}. A route over such an entry still counts as a detour of "
        "that much."
    )


# About the integers


@sentence.register
def _stretched(remark: remarks.Stretched) -> str:
    better = "coarser" if remark.by_cap else "finer"
    return (
        "The error is many times nearest rounding's: at this unit, the rules were only met by changing lengths "
        f"wholesale. A {better} unit should do far better."
    )


@sentence.register
def _other_unit_fits(remark: remarks.OtherUnitFits) -> str:
    evident = as_typed(remark.evident)
    asked = as_typed(remark.asked)
    return f"The integers seem to have been made for unit {evident}, not {asked}. If so, give --unit {evident}."


@sentence.register
def _fares_at_other_unit(remark: remarks.FaresAtOtherUnit) -> str:
    return f"The feed's fares were made at a unit of {as_typed(remark.unit)} {remark.measure}."


@sentence.register
def _no_longer_ultrametric(remark: remarks.NoLongerUltrametric) -> str:
    near_name, far_name = remark.names
    near_depth, far_depth = remark.depths
    return (
        f"The tree is ultrametric, but on these integers the tip {near_name} is {near_depth:,} from the root, and "
        f"{far_name} is {far_depth:,}. --ultrametric keeps all tips at one depth."
    )


@sentence.register
def _rule_broken(remark: remarks.RuleBroken) -> str:
    return f"it {remark.rule.tally(remark.count)}"


@sentence.register
def _path_rule_broken(remark: remarks.PathRuleBroken) -> str:
    return remark.failure


@sentence.register
def _walks_kept_at_zero(remark: remarks.WalksKeptAtZero) -> str:
    return (
        f"The {counted(remark.walks, 'walk')} within station complexes count 0, so that each complex lies in one "
        f"zone. The error includes that; with --count-walks it is {as_length(remark.free_error, remark.unit)}."
    )


# About the choice of a mode


@sentence.register
def _routes_kept(remark: remarks.RoutesKept) -> str:
    if remark.distance_mode_error is None:
        return "Every route can be kept within the demands."
    reached = at_most(remark.distance_mode_error)
    return f"Keeping every route costs little: with routes free to change, the error reached was {reached}."


@sentence.register
def _routes_given_up(remark: remarks.RoutesGivenUp) -> str:
    within = ""
    if remark.ceiling is not None:
        whose = "nearest rounding's " if remark.is_nearest_error else ""
        within = f" with an error up to {whose}{at_least(remark.ceiling)}"
    if remark.is_proven:
        return f"It is proven that no rounding{within} keeps every route."
    return f"No rounding{within} that keeps every route was found in its share of the time."


@sentence.register
def _fares_closer(remark: remarks.FaresCloser) -> str:
    if remark.rival_error is None:
        return "Distance mode gave no rounding, but one exists if only the distances are bounded."
    rival = f"{remark.rival} mode reached an error of {at_most(remark.rival_error)}"
    text = f"Bounding only the distances charges clearly closer: {rival} in its share of the time."
    return text if remark.rival_reason is None else f"{sentence(remark.rival_reason)} {text}"


@sentence.register
def _fell_short(remark: remarks.FellShort) -> str:
    error = remark.error
    if remark.distance_mode_cannot_help and not remark.is_far:
        assert error is not None
        assert remark.nearest_error is not None
        errors = f"{at_most(error)}, above nearest rounding's {at_most(remark.nearest_error)}"
        return f"Meeting the rules gave an error of {errors}, which breaks them. Letting routes change would not help."
    sentences = [_what_the_mode_gave(remark)]
    if route_margin(remark.mode) is not None:
        offer = "--mode distance, which lets routes change but bounds every distance,"
        sentences.append(f"{offer} {_what_a_trial_gave(remark.distance_mode_error, error)}.")
    if remark.fare_mode_error is not None:
        offer = "--mode fare, which bounds only the distances on the integers,"
        sentences.append(f"{offer} {_what_a_trial_gave(remark.fare_mode_error, error)}.")
    return " ".join(sentences)


def _what_the_mode_gave(remark: remarks.FellShort) -> str:
    is_weak = remark.mode is Mode.WEAK
    if remark.error is None or remark.nearest_error is None:
        wanted = "rounding that keeps every route" if is_weak else f"{remark.mode} rounding"
        return f"No {wanted} was found."
    cause = "Keeping every route" if is_weak else f"{remark.mode.capitalize()} mode"
    text = f"{cause} gave an error of {at_most(remark.error)}"
    if remark.is_above_nearest:
        text += f", above nearest rounding's {at_most(remark.nearest_error)}"
        text += "" if remark.nearest_keeps_rules else ", which breaks the rules"
    return f"{text}."


def _what_a_trial_gave(trial_error: Fraction | None, error: Fraction | None) -> str:
    if trial_error is None:
        return "gave no rounding in the time that was left"
    if error is not None and trial_error >= error:
        return f"did no better in a short search: {at_most(trial_error)}"
    return f"reached an error of {at_most(trial_error)} in a short search"


# About the choice of a unit


@sentence.register
def _unit_leaves_room(remark: remarks.UnitLeavesRoom) -> str:
    return f"Unit {as_typed(remark.unit)} is the finest readable one that leaves room under the {_caps(remark.caps)}."


@sentence.register
def _unit_suits_levels(remark: remarks.UnitSuitsLevels) -> str:
    return f"Unit {as_typed(remark.unit)} is fine enough not to matter: the levels decide the error."


@sentence.register
def _units_climbed(remark: remarks.UnitsClimbed) -> str:
    first = as_typed(remark.first)
    last = as_typed(remark.last)
    undecided = ", ".join(map(as_typed, remark.undecided))
    if remark.last_fits and undecided:
        return f"Unit {last} fits the {_caps(remark.caps)}. Finer ones may too: time ran out at {undecided}."
    if remark.last_fits:
        text = f"Unit {last} is the finest readable one at which a rounding fits the {_caps(remark.caps)}"
        return f"{text}." if first == last else f"{text}; those from {first} up to it are proven to have none."
    if undecided:
        return f"No rounding was found at units from {first} to {last}; time ran out at {undecided}."
    if remark.coarser_untried:
        return f"Readable units from {first} to {last} are proven to have no rounding; coarser ones are untried."
    return f"Every readable unit from {first} to {last} is proven to have no rounding that fits."


def _caps(caps: tuple[int, ...]) -> str:
    noun = "cap" if len(caps) == 1 else "caps"
    return f"{noun} of " + " and ".join(f"{cap:,}" for cap in caps)


@sentence.register
def _unit_as_published(remark: remarks.UnitAsPublished) -> str:
    return f"Unit {as_typed(remark.unit)} is that of the previous integers."


@sentence.register
def _mode_as_published(remark: remarks.ModeAsPublished) -> str:
    return f"The previous integers are a {remark.mode} rounding, and a stricter mode would change more of them."
