"""Each figure that the paper's text claims, and how ours is computed.

The paper seldom defines its gaps. A statement here gives the definition that we use, which is the one that yields the
paper's figure from its authors' logs wherever one does. A figure over several sizes is the mean over those.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import SupportsFloat

import numpy as np

from experiments.analysis.published import published
from experiments.analysis.studies import spread_over_bases
from experiments.paper.measuring import Count, Measuring, percent_above, percent_below, points, times

LINEAR, NONLINEAR, EXTREME_LINEAR, EXTREME_NONLINEAR = range(4)  # the parts of a figure
ER, BIPARTITE, SCALE_FREE = range(3)
SHD, SPURIOUS, TIME = "shd", "spurious_rate", "seconds"
NOTEARS, MLP, SCORE, DAS, GIES = "notears", "notears_mlp", "score", "das", "gies_strong"
POINTS = " points"
ACCURACY, SPEED, OTHER = "accuracy", "speed", "other"
_PRIORS, _GAMMAS = (10, 20, 30, 40, 50), (0.2, 0.4, 0.6, 0.8)


class Rule(Enum):
    """How our figure must lie for the claim to hold."""

    LEAD = "at least, give or take a fifth"
    AT_MOST = "at most, give or take a fifth"
    ABOUT = "within a fifth"
    FLOOR = "at least"
    CEILING = "at most"
    ABOVE = "above"
    BELOW = "below"


LEAD, AT_MOST, ABOUT, FLOOR, CEILING, ABOVE, BELOW = Rule


@dataclass(frozen=True)
class Claim:
    statement: str
    paper: float
    unit: str
    rule: Rule
    measure: Callable[[Measuring], SupportsFloat | Count]
    remark: str = ""
    kind: str = ACCURACY


def _of_kind(kind: str, *claims: Claim) -> list[Claim]:
    return [replace(claim, kind=kind) for claim in claims]


def _best(
    statement: str, cases: int, parts: Sequence[int], metric: str, size: int | None = None, place: int = 1
) -> Claim:
    """That in so many cases GLIDE is the best of all the item's methods, or at least has that `place`."""
    return Claim(statement, cases, "", FLOOR, lambda m: m.wins(parts, metric, size, place))


def _lead(
    statement: str, paper: float, part: int, metric: str, baseline: str, size: int | None = None, remark: str = ""
) -> Claim:
    """The paper gives a lead in time as a factor, in SHD as a share, and in the spurious rate as a difference."""
    contrast, unit = {TIME: (times, "×"), SHD: (percent_below, "%"), SPURIOUS: (points, POINTS)}[metric]
    return Claim(
        statement,
        paper,
        unit,
        LEAD,
        lambda m: m.lead(contrast, m.cases(part, size), metric, baseline),
        remark,
        SPEED if metric == TIME else ACCURACY,
    )


def _level(
    statement: str, paper: float, rule: Rule, part: int, method: str | None = None, size: int | None = None
) -> Claim:
    """A spurious rate."""
    return Claim(statement, paper, "%", rule, lambda m: m.mean(m.cases(part, size), SPURIOUS, method))


def _on_network(statement: str, paper: float, rule: Rule, name: str, metric: str, method: str | None = None) -> Claim:
    unit = {SHD: "", SPURIOUS: "%", TIME: " s"}[metric]
    return Claim(statement, paper, unit, rule, lambda m: m.mean([m.network(name)], metric, method))


def _best_spurious_reduction(m: Measuring) -> float:
    settings = [(m.of_item(name), part) for name in ("figure2", "figure3") for part in (LINEAR, NONLINEAR)]
    return max(item.leads(percent_below, part, SPURIOUS)[0] for item, part in settings)


def _over_varsort(m: Measuring, metric: str) -> list[float]:
    return [times(*m.pair(case, metric, "varsort")) for part in (LINEAR, NONLINEAR) for case in m.cases(part)]


def _by_setting(m: Measuring, metric: str) -> np.ndarray:
    """A row for each m of Table 3, and a column for each γ."""
    cases = m.cases(0)
    return np.array([[m.mean(cases, metric, n_priors=count, gamma=gamma) for gamma in _GAMMAS] for count in _PRIORS])


def _gain_by_priors(m: Measuring) -> float:
    errors = _by_setting(m, SHD).mean(axis=1)
    return percent_below(errors[-1], errors[0])


def _cost_of_priors(m: Measuring) -> float:
    seconds = _by_setting(m, TIME).mean(axis=1)
    return seconds[-1] / seconds[0]


def _gain_by_gamma(m: Measuring) -> float:
    return float(np.mean([percent_below(row.min(), row.max()) for row in _by_setting(m, SHD)]))


def _equal_degeneracies(m: Measuring) -> int:
    printed = [published(case, "degeneracy", {}, "degeneracy") for case in m.cases(0)]
    return sum(str(seeds[0]["degeneracy"]) == value for seeds, value in zip(m.found(m.cases(0)), printed, strict=True))


def _share_meeting_assumptions(m: Measuring) -> float:
    return float(np.mean([seeds[0]["both"] for seeds in m.found(m.cases(0))]))


def _largest_spread_over_bases(m: Measuring) -> float:
    cases = [
        case for part in range(len(m.selection.item.parts)) for case in m.selection.wanted(m.selection.item.parts[part])
    ]
    shown = [case for case in cases if case in m.selection.statistics] or cases
    return max(
        float(np.mean([spread_over_bases(**of_seed[m.glide])[2] for of_seed in seeds])) for seeds in m.found(shown)
    )


_SWAPPED = "The authors' logs give 25.52 for NOTEARS and 9.6 for MLP-NOTEARS, the other way round from the text."
_UNDEFINED = "The paper does not say how it is computed."
_TO_700, _FROM_800 = range(701), range(800, 1001)

CLAIMS: dict[str, list[Claim]] = {
    "table2": [
        _best("Networks, of 7, on which GLIDE has the lowest SHD", 7, [0], SHD),
        _best("Networks, of 7, on which GLIDE has the lowest spurious rate", 5, [0], SPURIOUS),
        _on_network("Munin: GLIDE's spurious rate", 1.8, AT_MOST, "munin", SPURIOUS),
        _on_network("Munin: GIES's spurious rate", 42.36, ABOUT, "munin", SPURIOUS, GIES),
    ],
    "table3": [
        Claim("The fall in SHD from m = 10 to m = 50", 18, "%", LEAD, _gain_by_priors),
        Claim("The time at m = 50 over that at m = 10", 5, "×", ABOUT, _cost_of_priors, kind=SPEED),
        Claim("The fall in SHD from the worst γ to the best", 6, "%", LEAD, _gain_by_gamma, "The text has 6 to 8%."),
    ],
    "table4": [
        Claim(
            "Networks, of 7, with the degeneracy that the paper prints", 7, "", FLOOR, _equal_degeneracies, kind=OTHER
        )
    ],
    "table5": [
        Claim(
            "Cases, of 4, in which GLIDE has a lower SHD than Varsort",
            *(3, "", FLOOR),
            lambda m: m.wins([LINEAR, NONLINEAR], SHD, against=["varsort"]),
        ),
        Claim("Varsort's SHD over GLIDE's, at most", 2.2, "×", LEAD, lambda m: max(_over_varsort(m, SHD))),
        Claim("Varsort's spurious rate over GLIDE's, at most", 8, "×", LEAD, lambda m: max(_over_varsort(m, SPURIOUS))),
    ],
    "table6": [
        _on_network("Pathfinder: GLIDE's spurious rate", 1.9, AT_MOST, "pathfinder", SPURIOUS),
        _on_network("Pathfinder: Varsort's spurious rate", 89.29, ABOUT, "pathfinder", SPURIOUS, "varsort"),
        _on_network("Pathfinder: R2sort's spurious rate", 92.94, ABOUT, "pathfinder", SPURIOUS, "r2sort"),
        Claim(
            "Pathfinder: R2sort's SHD over GLIDE's",
            *(42, "×", LEAD),
            lambda m: m.lead(times, [m.network("pathfinder")], SHD, "r2sort"),
        ),
        Claim(
            "Pathfinder: Varsort's SHD over GLIDE's",
            *(25, "×", LEAD),
            lambda m: m.lead(times, [m.network("pathfinder")], SHD, "varsort"),
        ),
    ],
    "figure2": [
        _best("Linear, 500 nodes: GLIDE has the lowest spurious rate (1 if so)", 1, [LINEAR], SPURIOUS, 500),
        _best("Linear, 500 nodes: GLIDE is at least second by SHD (1 if so)", 1, [LINEAR], SHD, 500, place=2),
        _best("Non-linear, 500 nodes: GLIDE has the lowest spurious rate (1 if so)", 1, [NONLINEAR], SPURIOUS, 500),
        _best("Non-linear, 500 nodes: GLIDE is at least second by SHD (1 if so)", 1, [NONLINEAR], SHD, 500, place=2),
        _lead("Linear, 500 nodes: GLIDE's SHD below FCI's", 64.17, LINEAR, SHD, "fci", 500),
        _lead("Linear, 100 nodes: MLP-NOTEARS's time over GLIDE's", 96.54, LINEAR, TIME, MLP, 100),
        _lead("Linear, 500 nodes: MLP-NOTEARS's time over GLIDE's", 15.66, LINEAR, TIME, MLP, 500),
        Claim(
            "Linear, 500 nodes: MLP-NOTEARS's SHD below GLIDE's",
            *(16.2, "%", AT_MOST),
            lambda m: -m.lead(percent_above, m.cases(LINEAR, 500), SHD, MLP),
        ),
        _level("Linear, 500 nodes: GLIDE's spurious rate", 4.2, AT_MOST, LINEAR, size=500),
        _level("Linear, 500 nodes: NOTEARS's spurious rate", 11.75, ABOUT, LINEAR, NOTEARS, 500),
        _level("Linear, 500 nodes: MLP-NOTEARS's spurious rate", 13.19, ABOUT, LINEAR, MLP, 500),
        _level("Non-linear, 500 nodes: SCORE's spurious rate, at least", 30, FLOOR, NONLINEAR, SCORE, 500),
        _level("Non-linear, 500 nodes: DAS's spurious rate, at least", 30, FLOOR, NONLINEAR, DAS, 500),
    ],
    "figure3": [
        _best("Linear: cases, of 5, in which GLIDE has the lowest SHD (most)", 3, [LINEAR], SHD),
        _best("Linear: cases, of 5, in which GLIDE has the lowest spurious rate (most)", 3, [LINEAR], SPURIOUS),
        _best("Non-linear: cases, of 5, in which GLIDE is at least second by SHD (most)", 3, [NONLINEAR], SHD, place=2),
        Claim(
            "Linear: NOTEARS's SHD above GLIDE's",
            *(11.74, "%", LEAD),
            lambda m: m.lead(percent_above, m.cases(LINEAR), SHD, NOTEARS),
            _UNDEFINED,
        ),
        Claim(
            "Linear: SCORE's SHD above GLIDE's",
            *(108.5, "%", LEAD),
            lambda m: m.lead(percent_above, m.cases(LINEAR), SHD, SCORE),
            _UNDEFINED,
        ),
        _lead("Linear: GLIDE's spurious rate below NOTEARS's", 5.46, LINEAR, SPURIOUS, NOTEARS),
        _lead("Linear: GLIDE's spurious rate below SCORE's", 48.61, LINEAR, SPURIOUS, SCORE),
        _lead("Non-linear: GLIDE's spurious rate below MLP-NOTEARS's", 8.23, NONLINEAR, SPURIOUS, MLP),
        _lead("Non-linear: NOTEARS's time over GLIDE's", 9.6, NONLINEAR, TIME, NOTEARS, remark=_SWAPPED),
        _lead("Non-linear: MLP-NOTEARS's time over GLIDE's", 25.52, NONLINEAR, TIME, MLP, remark=_SWAPPED),
    ],
    # The abstract's speed-up of 25 is a ratio of Figure 3, and is counted there.
    "introduction": [
        Claim(
            "The fall in the spurious rate against the best baseline, in the best of the four settings of Figures 2 "
            "and 3",
            *(73.3, "%", LEAD, _best_spurious_reduction, _UNDEFINED),
        ),
    ],
    "figure6": [
        _best("Categorical cases, of 10, in which GLIDE has the lowest SHD", 10, [0, 1], SHD),
        *(
            Claim(
                f"E = {ratio}V: GLIDE's SHD below that of the {which} baseline",
                *(paper, "%", LEAD),
                lambda m, part=part, place=place: m.leads(percent_below, part, SHD)[place],  # type: ignore[misc]
            )
            for part, (ratio, gaps) in enumerate({3: (10.49, 27.95), 4: (11.56, 13.3)}.items())
            for place, (which, paper) in enumerate(zip(("better", "worse"), gaps, strict=True))
        ),
        Claim(
            "GLIDE's spurious rate above PC's",
            *(4, POINTS, AT_MOST),
            lambda m: -m.lead(points, m.cases(0) + m.cases(1), SPURIOUS, "pc"),
        ),
        Claim(
            "PC's time over GLIDE's",
            30,
            "×",
            LEAD,
            lambda m: m.lead(times, m.cases(0) + m.cases(1), TIME, "pc"),
            kind=SPEED,
        ),
        Claim("GIES's spurious rate", 40, "%", ABOUT, lambda m: m.mean(m.cases(0) + m.cases(1), SPURIOUS, GIES)),
    ],
    "figure7": [
        _lead("(a) Linear: MLP-NOTEARS's time over GLIDE's", 15.68, LINEAR, TIME, MLP),
        _lead("(a) Non-linear: GLIDE's SHD below MLP-NOTEARS's", 10, NONLINEAR, SHD, MLP),
        _lead("(a) Non-linear: GLIDE's spurious rate below MLP-NOTEARS's", 17.21, NONLINEAR, SPURIOUS, MLP),
        Claim(
            "(a) Non-linear: GLIDE's SHD below those of GIES and DAS, on average",
            *(61.55, "%", LEAD),
            lambda m: float(
                np.mean([m.lead(percent_below, m.cases(NONLINEAR), SHD, baseline) for baseline in (GIES, DAS)])
            ),
            _UNDEFINED,
        ),
        Claim(
            "(a) Non-linear: GLIDE's spurious rate below those of GIES and DAS, on average",
            *(46.22, POINTS, LEAD),
            lambda m: float(
                np.mean([m.lead(points, m.cases(NONLINEAR), SPURIOUS, baseline) for baseline in (GIES, DAS)])
            ),
            _UNDEFINED,
        ),
        _best("(b) Cases, of 10, in which GLIDE has the lowest SHD", 10, [EXTREME_LINEAR, EXTREME_NONLINEAR], SHD),
        _lead("(b) Linear: GLIDE's SHD below MLP-NOTEARS's", 12.81, EXTREME_LINEAR, SHD, MLP),
        _lead("(b) Linear: GLIDE's SHD below NOTEARS's", 27.18, EXTREME_LINEAR, SHD, NOTEARS),
        _lead("(b) Linear: MLP-NOTEARS's time over GLIDE's", 16.62, EXTREME_LINEAR, TIME, MLP),
        _lead("(b) Linear: NOTEARS's time over GLIDE's", 14.18, EXTREME_LINEAR, TIME, NOTEARS),
        Claim(
            "(b) Linear: GLIDE's spurious rate above NOTEARS's",
            *(1, POINTS, AT_MOST),
            lambda m: -m.lead(points, m.cases(EXTREME_LINEAR), SPURIOUS, NOTEARS),
        ),
        _level("(b) Non-linear: GLIDE's spurious rate", 0.69, AT_MOST, EXTREME_NONLINEAR),
        _level("(b) Non-linear: MLP-NOTEARS's spurious rate", 10.06, ABOUT, EXTREME_NONLINEAR, MLP),
    ],
    "figure8": [
        _lead("Scale-free, linear: GLIDE's spurious rate below SCORE's", 5.52, LINEAR, SPURIOUS, SCORE),
        _lead("Scale-free, linear: GLIDE's spurious rate below MLP-NOTEARS's", 28.57, LINEAR, SPURIOUS, MLP),
    ],
    "figure9": _of_kind(
        OTHER,
        Claim("Bipartite, 1,000 edges: mean", 15, "", ABOUT, lambda m: np.mean(m.degeneracies(BIPARTITE, 1000))),
        Claim("Erdős-Rényi, 1,000 edges: largest", 13, "", AT_MOST, lambda m: max(m.degeneracies(ER, 1000))),
        Claim("Erdős-Rényi, 2,000 edges: largest", 22, "", AT_MOST, lambda m: max(m.degeneracies(ER, 2000))),
        Claim(
            "Scale-free, to 700 edges: mean degeneracy",
            52.4,
            "",
            ABOUT,
            lambda m: np.mean(m.degeneracies(SCALE_FREE, _TO_700)),
        ),
        Claim(
            "Scale-free, 800 to 1,000 edges: mean",
            *(112, "", ABOUT),
            lambda m: np.mean(m.degeneracies(SCALE_FREE, _FROM_800)),
        ),
    ),
    "figure10": _of_kind(
        OTHER,
        Claim("Erdős-Rényi: the most sets of a node", 10, "", AT_MOST, lambda m: m.sets(ER).max()),
        Claim("Erdős-Rényi: mean", 2, "", ABOUT, lambda m: m.sets(ER).mean()),
        Claim(
            "Scale-free, one edge for each node: the most sets of a node",
            2,
            "",
            AT_MOST,
            lambda m: m.sets(SCALE_FREE).max(),
        ),
    ),
    "figure11": _of_kind(
        OTHER,
        Claim("Bipartite, 100 nodes: the most sets of a node", 100, "", BELOW, lambda m: m.sets(BIPARTITE, 100).max()),
        Claim("Bipartite: the most sets of a node", 300, "", ABOUT, lambda m: m.sets(BIPARTITE).max()),
        Claim("Scale-free: median", 10, "", ABOUT, lambda m: float(np.median(m.sets(SCALE_FREE)))),
        Claim(
            "Scale-free, two edges for each node: the most sets of a node",
            150,
            "",
            ABOUT,
            lambda m: m.sets(SCALE_FREE).max(),
        ),
    ),
    "figure12": _of_kind(
        OTHER,
        Claim("Erdős-Rényi, 1,000 edges: the most sets of a node", 25, "", BELOW, lambda m: m.sets(ER, 1000).max()),
        Claim("Erdős-Rényi, 1,000 edges: mean", 3.8, "", ABOUT, lambda m: m.sets(ER, 1000).mean()),
        Claim("Erdős-Rényi, 1,000 edges: third quartile", 5, "", ABOUT, lambda m: np.percentile(m.sets(ER, 1000), 75)),
        Claim(
            "Bipartite, 1,000 edges: the most sets of a node", 180, "", ABOUT, lambda m: m.sets(BIPARTITE, 1000).max()
        ),
        Claim("Scale-free, to 700 edges: mean", 1.4, "", ABOUT, lambda m: m.sets(SCALE_FREE, _TO_700).mean()),
        Claim("Scale-free, from 800 edges: mean", 5, "", ABOUT, lambda m: m.sets(SCALE_FREE, _FROM_800).mean()),
        Claim("Scale-free, from 800 edges: the most", 100, "", FLOOR, lambda m: m.sets(SCALE_FREE, _FROM_800).max()),
    ),
    "sachs": [
        _best("GLIDE has the lowest SHD on the measurements (1 if so)", 1, [0], SHD),
        _on_network("GLIDE's SHD", 8.7, AT_MOST, "sachs", SHD),
        _on_network("GLIDE's spurious rate", 0, CEILING, "sachs", SPURIOUS),
        _on_network("SCORE's SHD", 13.2, ABOUT, "sachs", SHD, SCORE),
        _on_network("SCORE's spurious rate", 22, ABOUT, "sachs", SPURIOUS, SCORE),
        _on_network("FCI's SHD", 17, ABOUT, "sachs", SHD, "fci"),
        _on_network("FCI's spurious rate", 44, ABOUT, "sachs", SPURIOUS, "fci"),
        _on_network("DAS's SHD", 22.27, ABOUT, "sachs", SHD, DAS),
        _on_network("DAS's spurious rate", 55, ABOUT, "sachs", SPURIOUS, DAS),
        Claim(
            "SCORE's time over GLIDE's",
            3,
            "×",
            LEAD,
            lambda m: m.lead(times, [m.network("sachs")], TIME, SCORE),
            kind=SPEED,
        ),
    ],
    "assumptions": [
        Claim(
            "Nodes that meet both, as a mean over the networks", 75, "%", ABOVE, _share_meeting_assumptions, kind=OTHER
        ),
    ],
    "basis_choice": [
        Claim(
            "The standard deviation of SHD over bases, as a share of its mean, in the worst case",
            *(6, "%", BELOW, _largest_spread_over_bases),
            kind=OTHER,
        ),
    ],
}
