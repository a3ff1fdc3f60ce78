"""Brings the summaries of several sites to the same columns and categories."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
import scipy.sparse

from glide.errors import InputError, unknown
from glide.runtime.notes import listed
from glide.table.gate import Declared
from glide.table.summary import Summary
from glide.table.table import Column, SiteSummaries, Table


def as_summaries(data: object) -> list[Summary] | None:
    given = list(data) if isinstance(data, list | tuple) else [data]
    summaries = [item for item in given if isinstance(item, Summary)]
    if 0 < len(summaries) < len(given):
        raise InputError("Summaries cannot be mixed with tables. Summarize those too.")
    return summaries or None


def join(summaries: Sequence[Summary], declared: Declared) -> Table:
    if declared.categorical or declared.missing or declared.count is not None:
        raise InputError("A summary's categories, gaps and counts are settled when it is made. Give them to summarize.")
    sites: list[Hashable] = [place if summary.site is None else summary.site for place, summary in enumerate(summaries)]
    sites = sites if len(set(sites)) == len(sites) else list(range(len(sites)))
    dropped, continuous = (
        {*map(str, [names] if isinstance(names, str) else names or ())}
        for names in (declared.drop, declared.continuous)
    )
    by_text = [{str(name): labels for name, labels in summary.columns.items()} for summary in summaries]
    _check_fit_together(summaries, sites, by_text, dropped, continuous)

    columns = [
        _column(name, [own[str(name)] for own in by_text], sites, str(name) in continuous)
        for name in summaries[0].columns
        if str(name) not in dropped
    ]
    if len(columns) < 2:
        raise InputError(f"A causal graph needs at least 2 columns; the summaries have {len(columns)}.")
    first = np.cumsum([0, *(1 if column.labels is None else len(column.labels) - 1 for column in columns)])
    maps = [_to_shared_features(own, columns, first) for own in by_text]
    means = np.array([to_shared @ summary.means for to_shared, summary in zip(maps, summaries, strict=True)])
    covariances = np.array([to @ (to @ summary.covariance).T for to, summary in zip(maps, summaries, strict=True)])
    varies = np.einsum("sii->si", covariances).any(axis=0) | (np.ptp(means, axis=0) > 1e-12 * np.abs(means).max(axis=0))
    constant = [i for i in range(len(columns)) if not varies[first[i] : first[i + 1]].any()]
    notes = [f"Constant, so kept without edges: {listed([columns[i].name for i in constant])}."] if constant else []
    left_out = [name for name in summaries[0].columns if str(name) in dropped]
    joined = SiteSummaries(np.array([summary.rows for summary in summaries]), means, covariances, first)
    return Table(columns, None, constant, {}, left_out, notes, [], sites if len(sites) > 1 else [], summaries=joined)


def _check_fit_together(
    summaries: Sequence[Summary],
    sites: list[Hashable],
    columns: list[dict[str, tuple[str, ...] | None]],
    dropped: set[str],
    continuous: set[str],
) -> None:
    for name in sorted((dropped | continuous) - (known := {name for own in columns for name in own})):
        raise unknown("column", name, known)
    for place, (site, summary) in enumerate(zip(sites, summaries, strict=True)):
        if different := sorted((columns[place].keys() ^ columns[0].keys()) - dropped):
            raise InputError(
                f"Summaries need the same columns, but those of {sites[0]!r} and {site!r} differ in "
                f"{listed(different)}. Rename them, or --drop them."
            )
        for earlier, other in zip(sites, summaries[:place], strict=False):
            if other.rows == summary.rows and np.array_equal(other.covariance, summary.covariance):
                raise InputError(
                    f"The summaries of {earlier!r} and {site!r} are of the same rows. Give each site once."
                )


def _column(
    name: Hashable, by_site: list[tuple[str, ...] | None], sites: list[Hashable], is_continuous: bool
) -> Column:
    """A site that has few values of a number reads them as categories. Their labels lead back to the number."""
    labels = np.array(sorted({label for own in by_site for label in own or ()}), dtype=object)
    numbers = pd.to_numeric(labels, errors="coerce").astype(float)
    if not is_continuous and None not in by_site:
        _check_share_labels(name, by_site, sites)
        return Column(name, np.empty(0), True, numbers=numbers if np.isfinite(numbers).all() else None, labels=labels)
    if not np.isfinite(numbers).all():
        word = labels[np.isfinite(numbers).argmin()]
        site = next(site for site, own in zip(sites, by_site, strict=True) if word in (own or ()))
        raise InputError(
            f"{name!r} should hold numbers, but has the category {word!r} at {site!r}. Code it the same way at "
            "each site."
        )
    return Column(name, np.empty(0), False)


def _check_share_labels(name: Hashable, by_site: list[tuple[str, ...] | None], sites: list[Hashable]) -> None:
    """One site may have `m` and `f` where another has 1 and 2. A column that names the site has one label at each."""
    for place, own in enumerate(by_site):
        others = [labels or () for other, labels in enumerate(by_site) if other != place and len(labels or ()) > 1]
        if own and len(own) > 1 and others and not set(own) & {label for labels in others for label in labels}:
            raise InputError(
                f"{name!r} has the categories {listed(own, 4)} at {sites[place]!r}, and none of them at any other "
                "site. Code it the same way at each site, or --drop it."
            )


def _to_shared_features(
    own: dict[str, tuple[str, ...] | None], columns: list[Column], first: np.ndarray
) -> scipy.sparse.csr_array:
    """The linear map from a site's features."""
    starts = dict(zip(own, np.cumsum([0, *(len(labels or "x") for labels in own.values())]), strict=False))
    entries = []
    for column, target in zip(columns, first, strict=False):
        labels, start = own[str(column.name)], starts[str(column.name)]
        if column.labels is None:
            entries += [(float(label), target, start + i) for i, label in enumerate(labels or ["1"])]
        else:
            places = np.searchsorted(column.labels, labels or ())
            entries += [(1.0, target + place - 1, start + i) for i, place in enumerate(places) if place]
    values, targets, sources = np.array(entries).reshape(-1, 3).T
    shape = first[-1], sum(len(labels or "x") for labels in own.values())
    return scipy.sparse.csr_array((values, (targets.astype(int), sources.astype(int))), shape=shape)
