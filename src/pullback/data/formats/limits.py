"""How large a data set may be. Every method takes its rows dense."""

from ...errors import UsageError

MOST_VALUES = 500_000_000  # 4 GB of float64
MOST_INPUTS = 200_000


def require_room(name: str, n_rows: int, n_inputs: int) -> None:
    if n_inputs > MOST_INPUTS:
        raise UsageError(f"{name} would have {n_inputs:,} inputs; the limit is {MOST_INPUTS:,}.")
    if n_rows * n_inputs > MOST_VALUES:
        raise UsageError(
            f"{name}: {n_rows:,} rows of {n_inputs:,} inputs would take "
            f"{n_rows * n_inputs * 8e-9:,.1f} GB; the limit is {MOST_VALUES:,} values, or "
            f"{MOST_VALUES * 8e-9:.0f} GB."
        )
