"""The moments that the tests and the linear score read, made from the summaries of sites in place of rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse

from glide.runtime.threads import Threads
from glide.stats.columns import Columns
from glide.stats.moments import Moments
from glide.stats.site_moments import SiteMoments
from glide.table.table import Table

_JITTER = 1e-12  # makes a factor of a singular covariance, and is far below what counts as collinear


@dataclass(frozen=True)
class Pooled:
    """The features of each column are orthonormal over all sites together, as those of rows are."""

    rows: np.ndarray  # of each site
    means: np.ndarray
    factors: list[np.ndarray]  # of each site's covariance
    first: np.ndarray

    @cached_property
    def sites(self) -> SiteMoments:
        start = np.cumsum([0, *(factor.shape[1] for factor in self.factors)])
        return SiteMoments(self.rows.astype(float), self.means, np.ascontiguousarray(np.hstack(self.factors)), start)

    @cached_property
    def with_site(self) -> Moments:
        """The site is one more column, the last, if there are several."""
        shares, width = self.rows / self.rows.sum(), len(self.rows) - 1
        # The rows of `between` are the features' deviations at each site, and then orthonormal contrasts of the sites.
        contrasts = np.linalg.qr(np.column_stack([np.sqrt(shares), np.eye(len(shares))[:, 1:]]))[0][:, 1:]
        between = np.vstack([(self.means - shares @ self.means).T * np.sqrt(shares), contrasts.T])
        gram = between @ between.T
        for share, factor in zip(shares, self.factors, strict=True):
            gram[: len(factor), : len(factor)] += share * (factor @ factor.T)
        first = np.append(self.first, [self.first[-1] + width] if width else []).astype(np.int64)
        return Moments(gram, first, np.diff(first), int(self.rows.sum()))

    @property
    def moments(self) -> Moments:
        size = self.first[-1]
        gram = np.ascontiguousarray(self.with_site.gram[:size, :size])
        return Moments(gram, self.first, np.diff(self.first), self.with_site.rows)


def pool(table: Table, searched: list[int], threads: Threads) -> tuple[Columns, Pooled]:
    """The columns go in the order of their names, so that the order within a summary does not matter."""
    joined = table.summaries
    assert joined is not None
    order = sorted(searched, key=lambda i: str(table.columns[i].name))
    shares = joined.rows / joined.rows.sum()
    means = joined.means - shares @ joined.means
    blocks = []
    for own in (slice(joined.first[i], joined.first[i + 1]) for i in order):
        covariance = (
            np.tensordot(shares, joined.covariances[:, own, own], 1) + (shares * means[:, own].T) @ means[:, own]
        )
        blocks.append(np.linalg.inv(_factor(covariance)))
    kept = np.concatenate([np.arange(joined.first[i], joined.first[i + 1]) for i in order])
    whiten = scipy.sparse.block_diag(blocks, format="csr")
    factors = threads.map(lambda own: _factor(whiten @ (whiten @ own[np.ix_(kept, kept)]).T), joined.covariances)
    widths = np.array([len(block) for block in blocks], dtype=np.int64)
    categorical = np.array([table.columns[i].categorical for i in order])
    no_codes = np.broadcast_to(np.uint8(0), (len(order), int(joined.rows.sum())))  # takes no memory
    columns = Columns(np.array(order), [], categorical, no_codes, widths + 1, np.zeros(len(order)))
    return columns, Pooled(joined.rows, (whiten @ means[:, kept].T).T.copy(), factors, np.append(0, np.cumsum(widths)))


def _factor(covariance: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.cholesky(covariance + _JITTER * np.diag(np.diag(covariance)))
    except np.linalg.LinAlgError:  # a column is constant at the site, or rounding left a negative eigenvalue
        values, vectors = np.linalg.eigh(covariance)
        return vectors * np.sqrt(np.maximum(values, _JITTER * values.max(initial=0)))
