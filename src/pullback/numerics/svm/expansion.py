"""An SVM's solution as plain arrays, so that its predictions can go through matrix products.

With several classes there is a decision value for each pair of classes, in LIBSVM's order:
(0, 1), (0, 2), ... (1, 2), ... A positive value is a vote for the pair's first class.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import coo_array, csr_array, issparse

from ..arrays import Array, Matrix, blocks
from .bits import BitMatrix
from .factors import factored_sums
from .matrix import PROBED_ROWS, SAFETY, RbfMatrix

FEW_CLASSES = 10  # with more, most of `coef` is 0 and it is stored as a sparse matrix
_VALUES_AT_ONCE = 2**20  # bounds the memory that predictions for many classes need


class Expansion(NamedTuple):
    """The decision values K(x, support vectors) @ coef + intercept. An SVR has no `classes`."""

    support: Array  # the support vectors' numbers among the training rows, class by class
    coef: Matrix  # (n_support, n_pairs), or one column for an SVR
    intercept: Array
    classes: Array | None

    @classmethod
    def from_dual_coef(
        cls, support: Array, codes: Array, dual_coef: Array, intercept: Array, classes: Array
    ) -> Self:
        """Convert from LIBSVM's layout, in which a vector has a coefficient for each other class.

        `codes` are the vectors' indices into `classes`.
        """
        n_classes, n_pairs = len(classes), len(intercept)
        pair_of = np.zeros((n_classes, n_classes), dtype=np.int32)
        pair_of[np.triu_indices(n_classes, 1)] = np.arange(n_pairs)
        pairs_of = (pair_of + pair_of.T)[~np.eye(n_classes, dtype=bool)].reshape(n_classes, -1)
        vectors, others = np.nonzero(dual_coef.T)
        where = vectors.astype(np.int32), pairs_of[codes[vectors], others]
        coef = csr_array((dual_coef[others, vectors], where), shape=(len(support), n_pairs))
        return cls(support, coef if n_classes > FEW_CLASSES else coef.toarray(), intercept, classes)

    def to_dual_coef(self) -> tuple[Array, Array]:
        """Return the coefficients in LIBSVM's layout, and each class's number of vectors."""
        if self.classes is None:
            return self.coef.T.copy(), np.array([len(self.support)])
        entries = coo_array(self.coef)
        first, second = (each[entries.col] for each in np.triu_indices(len(self.classes), 1))
        in_first = entries.data > 0  # a coefficient has the sign of its vector's target
        dual_coef = np.zeros((len(self.classes) - 1, len(self.support)))
        dual_coef[np.where(in_first, second - 1, first), entries.row] = entries.data
        codes = np.empty(len(self.support), dtype=int)
        codes[entries.row] = np.where(in_first, first, second)
        return dual_coef, np.bincount(codes, minlength=len(self.classes))

    def predict(self, X: Array, vectors: Array, gamma: float) -> Array:
        """Predict for the rows X. `vectors` are the training rows that `support` names."""
        parts = self.sums_by_block(X, vectors, gamma, to_vote=self.classes is not None)
        return np.concatenate([self.decide(sums) for sums in parts])

    def predict_from_kernel(self, kernel: Array) -> Array:
        """Predict from K or K - 1, with a row for each vector and a column for each new row."""
        if not issparse(self.coef):
            return self.decide(kernel.T @ self.coef)
        parts = self._blocks(kernel.shape[1])
        return np.concatenate([self.decide((self.coef.T @ kernel[:, rows]).T) for rows in parts])

    def sums_by_block(
        self, X: Array, vectors: Array, gamma: float, *, to_vote: bool = False
    ) -> Iterator[Array]:
        """Yield K(X, vectors) @ coef for consecutive blocks of rows.

        With `to_vote`, a row may be computed in float32 if that leaves all its votes clear.
        """
        if not issparse(self.coef) or not len(vectors):
            yield self._dense_sums(X, vectors, gamma, to_vote=to_vote)
            return
        matrix = RbfMatrix(vectors, gamma)
        for rows in self._blocks(len(X)):
            # A pair's coefficients sum to 0, so K - 1 gives the sums that K does.
            yield (self.coef.T @ matrix.new_columns(X[rows])).T

    def decide(self, sums: Array) -> Array:
        """Predict from K @ coef. As in LIBSVM, the pairs vote and a tie goes to the first class."""
        values = sums + self.intercept
        if self.classes is None:
            return values[:, 0]
        first_wins = values > 0
        return self.classes[self.class_totals(first_wins, ~first_wins).argmax(axis=1)]

    def class_totals(self, for_first: Array, for_second: Array) -> Array:
        """Add up what each pair gives to its two classes. The result has a column a class."""
        assert self.classes is not None
        n_classes, start = len(self.classes), 0
        totals = np.zeros((n_classes, len(for_first)), dtype=np.result_type(for_first, np.int32))
        for first in range(n_classes - 1):
            pairs = slice(start, start + n_classes - 1 - first)
            totals[first] += for_first.T[pairs].sum(axis=0, dtype=totals.dtype)
            totals[first + 1 :] += for_second.T[pairs]
            start = pairs.stop
        return totals.T

    def _blocks(self, n_rows: int) -> Iterator[slice]:
        return blocks(n_rows, max(16, _VALUES_AT_ONCE // max(self.coef.shape)))

    def _dense_sums(self, X: Array, vectors: Array, gamma: float, *, to_vote: bool) -> Array:
        if not len(vectors):
            return np.zeros((len(X), self.coef.shape[1]))
        ones = self.coef.sum(axis=0)  # the matrices hold K - 1
        if bits := BitMatrix.of(gamma, vectors, X):
            rows = np.arange(len(vectors) + len(X))
            return bits.times(rows[len(vectors) :], rows[: len(vectors)], self.coef) + ones
        sums = factored_sums(X, vectors, gamma, self.coef)
        if sums is not None:
            return sums
        exact = RbfMatrix(vectors, gamma)
        rough = exact.rough() if to_vote and len(X) >= 8 * PROBED_ROWS else exact
        sums = rough.new_times(X, self.coef)
        if rough is not exact:
            probed = slice(None, None, len(X) // PROBED_ROWS)
            seen = np.abs(exact.new_times(X[probed], self.coef) - sums[probed]).max()
            expected = np.finfo(np.float32).eps * np.linalg.norm(self.coef, axis=0) / 4
            clear = np.abs(sums + ones + self.intercept) > SAFETY * np.maximum(seen, expected)
            unclear = np.flatnonzero(~clear.all(axis=1))
            if len(unclear):
                sums[unclear] = exact.new_times(X[unclear], self.coef)
        return sums + ones
