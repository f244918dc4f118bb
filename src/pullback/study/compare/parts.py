"""The cells of a comparison's studies: its ablations, its sensitivity studies and its noise."""

from collections.abc import Collection, Iterable, Sequence
from itertools import product
from typing import NamedTuple

from ...analysis.ablations import AblationDesign, Variant
from ...analysis.noise import NoiseDesign, noise_name, under_noise
from ...analysis.sensitivity import SensitivityDesign
from ...config.method import Description
from ...config.paper import Change
from ...config.references import within
from ...errors import MethodError, UsageError
from ...run.plan import Request
from ...store.records import CellId
from ..events import Notice
from ..session import Session
from .methods import register_methods
from .roster import Roster
from .studies import GivenAblations, GivenNoise, GivenVariant, Studies
from .vary import filed_with, variation_requests


class Designs(NamedTuple):
    """What each study trains."""

    ablations: AblationDesign | None
    sensitivity: list[SensitivityDesign]
    noise: NoiseDesign | None

    @property
    def plain_cells(self) -> list[CellId]:
        """The unchanged cells that the studies need: the whole method, and level 0."""
        ablations, noise = self.ablations, self.noise
        wholes = product(ablations.datasets, [ablations.method]) if ablations else ()
        return [*wholes, *(noise.cells if noise else ())]

    def without(self, absent: Collection[CellId]) -> "Designs":
        """Leave out of the noise study the rivals that the comparison itself leaves out."""
        if not self.noise:
            return self
        cells = [cell for cell in self.noise.cells if cell not in absent]
        return self._replace(noise=self.noise._replace(cells=cells))


def design_studies(
    studies: Studies, roster: Roster, n_trials: int, session: Session
) -> tuple[Designs, list[Request]]:
    """Check the studies, and return them with the cells of the variants and the variations."""
    if any(studies) and not roster.trained:
        raise UsageError(
            "Ablations, --vary and --noise need a method that is trained here; imported scores "
            "can't vary."
        )
    ablations, sensitivity, requests = None, [], list[Request]()
    if studies.ablations:
        with within("ablations"):
            ablations, requests = _ablations(studies.ablations, roster, n_trials, session)
    for study in studies.sensitivity:
        with within("sensitivity"):
            datasets = roster.datasets_of("a sensitivity study", study.datasets, roster.trained)
        cells = roster.cells(datasets, roster.trained)
        variations, varied = variation_requests(study.vary, cells, n_trials, session)
        sensitivity += [SensitivityDesign(study.vary, variations, datasets)] if variations else []
        requests += varied
    _require_distinct_names(requests)
    with within("noise"):
        noise = _noise(studies.noise, roster, session) if studies.noise else None
    return Designs(ablations, sensitivity, noise), requests


def noise_requests(design: NoiseDesign | None, n_trials: int) -> list[Request]:
    """Return the cells of each level above 0."""
    if design is None:
        return []
    changes = [Change(name=noise_name(level), noise=level) for level in design.levels[1:]]
    return [
        Request((dataset, under_noise(method, change.noise)), dataset, method, n_trials, change)
        for (dataset, method), change in product(design.cells, changes)
    ]


def _noise(given: GivenNoise, roster: Roster, session: Session) -> NoiseDesign | None:
    datasets = roster.datasets_of("the noise study", given.datasets, roster.trained)
    if not datasets:
        return None
    if roster.from_file:
        names = ", ".join(roster.from_file)
        session.note(Notice(f"The noise study leaves out {names}, whose scores are imported."))
    rivals = [rival for rival in roster.rivals.tasks if rival not in roster.from_file]
    cells = roster.cells(datasets, [*roster.trained, *rivals])
    return NoiseDesign(cells, [0.0, *given.levels], roster.trained)


def _ablations(
    given: GivenAblations, roster: Roster, n_trials: int, session: Session
) -> tuple[AblationDesign | None, list[Request]]:
    """Take the variants from the first of the new methods."""
    whole = roster.trained[0]
    datasets = roster.datasets_of("the ablations", given.datasets, [whole])
    variants, requests = [], []
    for label, changed in given.variants.items():
        with within(f"the variant '{label}'"):
            variant = _variant(label, changed, whole, roster, session)
            own = [_request(dataset, variant, whole, n_trials) for dataset in datasets]
            _require_trainable(own, session)
        variants.append(variant)
        requests += own
    return AblationDesign(whole, variants, datasets) if datasets else None, requests


def _variant(
    label: str, given: GivenVariant, whole: str, roster: Roster, session: Session
) -> Variant:
    """Put a variant in the catalog under its label, beside the method that it trains."""
    methods = session.catalog.methods
    if label == methods[whole].label:
        raise UsageError("That is the whole method's label. Give the variant another.")
    if given.method is None:
        method = whole
    elif isinstance(given.method, str):
        method = methods[given.method].id
    elif label in methods:
        raise UsageError("A method has that name already. Give the variant another.")
    else:
        (method,) = register_methods({label: given.method}, session)
    if method in roster.from_file:
        raise UsageError(f"The scores of {method} are imported, so it can't be trained.")
    # Trials are filed by what a variant changes, so a new label trains nothing again.
    seeds = [] if method == whole and given.params else [f"seeded-as-{whole}"]
    filed_under = filed_with(method, given.params, seeds)
    variant = Variant(f"{whole}@{label}", label, method, given.params, filed_under)
    shown = {"label": label, "latex_label": None, "description": Description()}
    methods.add(variant.id, methods[method].model_copy(update=shown))
    return variant


def _request(dataset: str, variant: Variant, whole: str, n_trials: int) -> Request:
    return Request(
        (dataset, variant.filed_under),
        dataset,
        variant.method,
        n_trials,
        varied=variant.params or None,
        seeded_as=None if variant.method == whole else whole,
    )


def _require_trainable(requests: Sequence[Request], session: Session) -> None:
    """Refuse a variant that can't be built for one of its tasks."""
    tasks = {session.catalog.datasets[request.dataset].task: request for request in requests}
    for request in tasks.values():
        try:
            session.require_buildable(session.plan([request]))
        except MethodError as error:
            raise UsageError(str(error)) from None


def _require_distinct_names(requests: Iterable[Request]) -> None:
    settings: dict[CellId, str] = {}
    for request in requests:
        if settings.setdefault(request.id, repr(request.varied)) != repr(request.varied):
            raise UsageError(f"Two different settings would both be filed as {request.id[1]}.")
