"""The methods and the rivals that are handed to `compare`: ids, groups or estimators."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from inspect import signature
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

from ...config.base import TASKS, Task
from ...config.method import Grid, MethodConfig, Params
from ...errors import MethodError, UsageError, did_you_mean
from ...run.build import require_estimator
from ...run.code import distributions_of
from ...run.parameters import all_parameters, tells_parameters
from ..options import split_names
from ..session import Session

_GRID_PARAMETERS = ("param_grid", "param_distributions")
_SET_BY_TRIALS = ("random_state", "n_jobs")


class Rivals(NamedTuple):
    """The rivals of a comparison."""

    tasks: dict[str, set[Task]]  # on which each one is a rival, in the order of the output
    named: list[str]  # those that were given one by one, and not through a group


def register_methods(given: Any, session: Session) -> list[str]:
    """Return the methods' ids. An estimator's is its label, and replaces a config of that id."""
    names = _register(given, [], session)
    return list(dict.fromkeys(session.catalog.methods[name].id for name in names))


def register_rivals(
    given: Any, trained: Sequence[str], imported: Sequence[str], session: Session
) -> Rivals:
    """Return the rivals that `given` names; for None, every built-in method."""
    catalog, rivals = session.catalog, Rivals({}, [])
    new = {*trained, *imported}
    if given is None:  # in the order of the groups
        grouped = (catalog.group(name, task) for name in catalog.groups for task in TASKS)
        for name in chain(*grouped, catalog.methods.built_in):
            if name in catalog.methods.built_in and name not in new:
                rivals.tasks[name] = set(TASKS)
        return rivals
    for name in _register(given, trained, session):
        if name in catalog.groups and name not in catalog.methods:
            for task in TASKS:
                for member in catalog.group(name, task):
                    if member not in new:
                        rivals.tasks.setdefault(catalog.methods[member].id, set()).add(task)
        elif name in trained:
            raise UsageError(f"'{name}' is both a method to compare and one of its rivals.")
        elif name in catalog.methods:
            rivals.tasks[catalog.methods[name].id] = set(TASKS)
            rivals.named.append(name)
        else:
            hint = did_you_mean(name, [*catalog.groups, *catalog.methods])
            raise UsageError(f"There is no method '{name}'. {hint}")
    return rivals


def _register(given: Any, taken: Sequence[str], session: Session) -> Iterator[str]:
    """Yield the names in `given`, and put its estimators in the catalog under theirs."""
    labels = list(taken)
    for label, method in _with_labels(given):
        if isinstance(method, str) and label is None:
            labels += split_names(method)
            yield from split_names(method)
            continue
        label = getattr(method, "__name__", type(method).__name__) if label is None else label
        if not (isinstance(label, str) and label.strip()):
            raise UsageError(f"A method's label must be some text, not {label!r}.")
        if label in labels:
            raise UsageError(
                f"Two methods are called '{label}'. Give them as {{label: estimator}}."
            )
        _add_estimators(label, method if isinstance(method, tuple | list) else [method], session)
        labels.append(label)
        yield label


def _with_labels(given: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each method with the label that a dict gives it, or with None."""
    alone = isinstance(given, str | Mapping) or hasattr(given, "fit")
    for each in given if isinstance(given, Iterable) and not alone else [given]:
        if isinstance(each, Mapping):
            yield from each.items()
        else:
            yield None, each


def add_method(label: str, tasks: set[Task], session: Session, **described: Any) -> None:
    """Add a config for a method that has no class to import."""
    session.catalog.methods.add(
        label,
        MethodConfig.model_construct(
            id=label,
            label=label,
            regressor=label if "regression" in tasks else None,
            classifier=label if "classification" in tasks else None,
            **described,
        ),
    )


def _add_estimators(label: str, estimators: Any, session: Session) -> None:
    from ...run.trust.objects import UserObject  # scikit-learn is slow to import

    by_task = {_task_of(label, estimator): estimator for estimator in estimators}
    if not by_task or len(by_task) < len(estimators):
        raise UsageError(f"'{label}' must be one estimator, or a regressor and a classifier.")
    described: dict[str, Any] = {"search": {}}
    for task, estimator in by_task.items():
        session.planner.objects[label, task] = UserObject(label, estimator, session.planner.reader)
        fixed, grid = _describe(estimator)
        key = "regressor_params" if task == "regression" else "classifier_params"
        described["params" if len(by_task) == 1 else key] = fixed
        described["search"] |= grid
    add_method(label, set(by_task), session, **described)


def _describe(estimator: Any) -> tuple[Params, Grid]:
    """Return an estimator's fixed settings, bar a library's defaults, and the grids inside it."""
    params = all_parameters(estimator)
    fixed: Params = {}
    grid: Grid = {}
    for key, value in params.items():
        path, _, name = key.rpartition("__")
        if name in _GRID_PARAMETERS:
            for part in value if isinstance(value, list | tuple) else [value]:
                for searched, values in part.items():
                    tried = grid.setdefault(searched, [])
                    tried += [each for each in _values_of(values) if each not in tried]
        elif name not in _SET_BY_TRIALS and _is_worth_stating(
            value, name, params.get(path, estimator)
        ):
            fixed[key] = value
    searched_keys = tuple(f"estimator__{name}" for name in grid)
    return {key: value for key, value in fixed.items() if not key.endswith(searched_keys)}, grid


def _values_of(values: Any) -> list[Any]:
    """Return the values of one parameter's grid, or the name of its distribution."""
    if hasattr(values, "dist"):  # one of SciPy's distributions
        arguments = [*map(str, values.args), *(f"{k}={v}" for k, v in values.kwds.items())]
        return [f"{values.dist.name}({', '.join(arguments)})"]
    if hasattr(values, "rvs"):
        return [type(values).__name__]
    return values.tolist() if hasattr(values, "tolist") else list(values)


def _is_worth_stating(value: Any, name: str, owner: Any) -> bool:
    """Return whether a value is plain, and is either of the user's class or not the default."""
    items = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, Real | str | None) for item in items):
        return False
    if not distributions_of(type(owner).__module__.partition(".")[0]):
        return True
    declared = signature(type(owner).__init__).parameters.get(name)
    return value is not None if declared is None else repr(value) != repr(declared.default)


def _task_of(label: str, estimator: Any) -> Task:
    from sklearn.base import is_classifier, is_regressor

    _require_copyable(label, estimator)
    tagged = hasattr(estimator, "__sklearn_tags__")
    if tagged and (is_regressor(estimator) or is_classifier(estimator)):
        return "regression" if is_regressor(estimator) else "classification"
    # A mixin that is named after BaseEstimator sets no tag.
    predictor = _predicting_part(estimator)
    bases = {base.__name__ for base in type(predictor).__mro__}
    mixins = bases & {"RegressorMixin", "ClassifierMixin"}
    if len(mixins) == 1:
        return "regression" if "RegressorMixin" in mixins else "classification"
    name = type(predictor).__name__
    subject = f"'{label}'" if predictor is estimator else f"{name}, inside '{label}',"
    raise UsageError(
        f"{subject} does not say whether it is a regressor or a classifier. Derive {name} from "
        "sklearn.base.RegressorMixin or ClassifierMixin, and then from BaseEstimator."
    )


def _require_copyable(label: str, estimator: Any) -> None:
    """Refuse what is not an object that can be built again, with the way that works."""
    try:
        require_estimator(estimator, f"'{label}'")
    except MethodError as error:
        raise UsageError(str(error)) from None
    cls = estimator if isinstance(estimator, type) else type(_predicting_part(estimator))
    if estimator is cls and hasattr(cls, "get_params"):
        raise UsageError(f"'{label}' is a class. Give an instance: {cls.__name__}().")
    if not tells_parameters(estimator):
        is_in_file = cls.__module__ != "__main__"
        module = cls.__module__ if is_in_file else "baselines.mine"
        first = "" if is_in_file else "put the class in baselines/mine.py, "
        raise UsageError(
            f"'{label}' can't be built anew for each trial, as it has no get_params() that gives "
            f"back its arguments. A config can name any class: {first}write "
            f"configs/methods/mine.yaml with `label: {label}`, `classifier: {module}."
            f"{cls.__name__}` (or `regressor:`) and its arguments under `params`, and call "
            'compare("mine", ...).'
        )


def _predicting_part(estimator: Any) -> Any:
    """Return the estimator at the end of scikit-learn's pipelines and searches."""
    while type(estimator).__module__.startswith("sklearn."):
        steps = getattr(estimator, "steps", None)
        inner = steps[-1][1] if steps else getattr(estimator, "estimator", None)
        if not hasattr(inner, "fit"):
            break
        estimator = inner
    return estimator
