"""The studies that a comparison may ask for, read from flags, keywords or a file alike."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...config.method import Grid, Params, require_no_seed
from ...errors import UsageError, did_you_mean
from ..option_rules import split_names
from ..options import CompareOptions, Names
from .vary import parse_vary


class GivenVariant(NamedTuple):
    """What an ablation changes of the whole method."""

    method: Any  # an id or an estimator to train in its place, or None
    params: Params


# In each of these, empty `datasets` stands for those of the main comparison.
class GivenAblations(NamedTuple):
    variants: dict[str, GivenVariant]  # by label
    datasets: Names = ()


class GivenSensitivity(NamedTuple):
    vary: Grid
    datasets: Names = ()


class GivenNoise(NamedTuple):
    levels: list[float]  # those above 0, rising
    datasets: Names = ()


class Studies(NamedTuple):
    ablations: GivenAblations | None = None
    sensitivity: Sequence[GivenSensitivity] = ()
    noise: GivenNoise | None = None


def take_studies(keywords: dict[str, Any]) -> Studies:
    """Take `ablations`, `sensitivity`, `vary` and `noise` out of `keywords`, and check them."""
    ablations, sensitivity, vary, noise = (
        keywords.pop(name, None) for name in ("ablations", "sensitivity", "vary", "noise")
    )
    grid = {} if vary is None else parse_vary(vary)
    if not isinstance(sensitivity, list | tuple):
        sensitivity = [] if sensitivity is None else [sensitivity]
    studies = [GivenSensitivity(grid)] if grid else []
    studies += map(_sensitivity, sensitivity)
    return Studies(None if ablations is None else _ablations(ablations), studies, _noise(noise))


def _ablations(given: Any) -> GivenAblations:
    example = "{variants: {No direct links: {params: {direct: false}}}}"
    part = _with_keys(given, "ablations", GivenAblations._fields, example)
    if not (isinstance(part.get("variants"), Mapping) and part["variants"]):
        raise UsageError(f"ablations needs its variants by label, as in {example}.")
    variants = {}
    for label, variant in part["variants"].items():
        if isinstance(label, bool) or label is None or not str(label).strip():
            raise UsageError(f"ablations: {label!r} is no label. Give some text, in quotes.")
        variants[str(label)] = _variant(f"ablations: the variant '{label}'", variant or {})
    return GivenAblations(variants, _datasets(part, "ablations"))


def _variant(where: str, given: Any) -> GivenVariant:
    example = "{params: {direct: false}} or {method: rvfl}"
    variant = _with_keys(given, where, GivenVariant._fields, example)
    params = variant.get("params", {})
    if not (isinstance(params, Mapping) and all(isinstance(name, str) for name in params)):
        raise UsageError(f"{where}: params must be like {{direct: false}}, not {params!r:.80}.")
    for name in params:
        try:
            require_no_seed(name)
        except ValueError as error:
            raise UsageError(f"{where}: {error}.") from None
    return GivenVariant(variant.get("method"), dict(params))


def _sensitivity(given: Any) -> GivenSensitivity:
    example = "{vary: {C: [0.1, 1, 10]}}"
    part = _with_keys(given, "sensitivity", GivenSensitivity._fields, example)
    grid = parse_vary(part.get("vary", {}))
    if not grid:
        raise UsageError(f"sensitivity: each study needs its vary, as in {example}.")
    return GivenSensitivity(grid, _datasets(part, "sensitivity"))


def _noise(given: Any) -> GivenNoise | None:
    example = "{levels: [0.1, 0.2]}"
    part = {"levels": given}
    if isinstance(given, Mapping):
        part = _with_keys(given, "noise", GivenNoise._fields, example)
    levels = CompareOptions.taken_from({"noise": part.get("levels")}).noise
    if levels:
        return GivenNoise(sorted(filter(None, levels)), _datasets(part, "noise"))
    if isinstance(given, Mapping):
        raise UsageError(f"noise needs its levels, as in {example}.")
    return None


def _with_keys(given: Any, where: str, keys: Sequence[str], example: str) -> dict[str, Any]:
    """Return a mapping without its empty keys. Refuse anything else, and any other key."""
    if not isinstance(given, Mapping):
        raise UsageError(f"{where} must be like {example}, not {given!r:.80}.")
    for key in given:
        if key not in keys:
            hint = did_you_mean(str(key), keys)
            raise UsageError(f"{where} has no key '{key}'. {hint} An example is {example}.")
    return {key: value for key, value in given.items() if value is not None}


def _datasets(part: Mapping[str, Any], where: str) -> Names:
    names = part.get("datasets", ())
    if not isinstance(names, str | list | tuple):
        raise UsageError(f"{where}: datasets must be a list of ids, not {names!r:.80}.")
    return split_names(names)
