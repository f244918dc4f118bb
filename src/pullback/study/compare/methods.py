"""The methods that are handed to `compare`: ids of configs, or estimators."""

from collections.abc import Mapping
from typing import Any

from ...config.base import Task
from ...config.method import MethodConfig
from ...errors import MethodError, UsageError
from ..option_rules import split_names
from ..session import Session


def enter(methods: Any, session: Session) -> list[str]:
    """Their ids. An estimator's is its label, and it takes the place of a config of that id."""
    if not isinstance(methods, Mapping | list | tuple | set):
        methods = [methods]
    ids: list[str] = []
    for label, given in (
        methods.items() if isinstance(methods, Mapping) else ((None, each) for each in methods)
    ):
        if isinstance(given, str) and label is None:
            ids += [session.catalog.methods[name].id for name in split_names(given)]
            continue
        label = getattr(given, "__name__", type(given).__name__) if label is None else label
        if not (isinstance(label, str) and label.strip()):
            raise UsageError(f"A method's label must be some text, not {label!r}.")
        if label in ids:
            raise UsageError(
                f"Two methods are called '{label}'. Give them as {{label: estimator}}."
            )
        _add_estimators(label, given if isinstance(given, tuple | list) else [given], session)
        ids.append(label)
    return list(dict.fromkeys(ids))


def add_method(label: str, tasks: set[Task], session: Session) -> None:
    """A config for a method that has no class to import."""
    session.catalog.methods.add(
        label,
        MethodConfig.model_construct(
            id=label,
            label=label,
            regressor=label if "regression" in tasks else None,
            classifier=label if "classification" in tasks else None,
        ),
    )


def _add_estimators(label: str, estimators: Any, session: Session) -> None:
    from ...run.objects import recipe_for  # scikit-learn is slow to import

    by_task = {_task_of(label, estimator): estimator for estimator in estimators}
    if not by_task or len(by_task) < len(estimators):
        raise UsageError(f"'{label}' must be one estimator, or a regressor and a classifier.")
    for task, estimator in by_task.items():
        session.planner.objects[label, task] = recipe_for(label, estimator, session.planner.reader)
    add_method(label, set(by_task), session)


def _task_of(label: str, estimator: Any) -> Task:
    from sklearn.base import is_classifier, is_regressor

    from ...run.build import require_estimator

    if isinstance(estimator, type):
        raise UsageError(f"'{label}' is a class. Give an instance: {estimator.__name__}().")
    try:
        require_estimator(estimator, f"'{label}'")
    except MethodError as error:
        raise UsageError(str(error)) from None
    tagged = hasattr(estimator, "__sklearn_tags__")
    if tagged and (is_regressor(estimator) or is_classifier(estimator)):
        return "regression" if is_regressor(estimator) else "classification"
    # A mixin that is named after BaseEstimator sets no tag.
    bases = {base.__name__ for base in type(estimator).__mro__}
    if len(mixins := bases & {"RegressorMixin", "ClassifierMixin"}) == 1:
        return "regression" if "RegressorMixin" in mixins else "classification"
    raise UsageError(
        f"'{label}' does not say whether it is a regressor or a classifier. Derive its class from "
        "sklearn.base.RegressorMixin or ClassifierMixin, and then from BaseEstimator."
    )
