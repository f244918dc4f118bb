"""Time and memory as the rows grow to ten times Covtype's training rows, by repeating them."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from measure import measure, training_rows

from pullback import PullbackClassifier
from pullback.baselines import ELMClassifier


def scaling() -> Iterator[dict[str, str]]:
    X, y = training_rows("covtype")
    X, y, n_rows = np.tile(X, (10, 1)), np.tile(y, 10), len(y)
    sizes = [n_rows * times for times in (1, 3, 10)]
    for label, model in (("one node", PullbackClassifier()), ("ELM, 200", ELMClassifier(200))):
        results = measure(*(partial(model.fit, X[:size], y[:size]) for size in sizes))
        for size, result in zip(sizes, results, strict=True):
            yield {
                "what": label,
                "rows": f"{size:,}",
                "seconds": f"{result.seconds:.3f}",
                "to the smallest": f"{result.seconds / results[0].seconds:.1f}",
                "MB beyond the data": f"{result.megabytes:.0f}",
            }
