"""Turns the jobs' options into a command's flags."""

import inspect
import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ..errors import without_passwords
from ..study.options import Option, Options
from .console import say

Function = Callable[..., None]
_PATH_LISTS = ("--file", "--test-file", "--labels", "--test-labels")


class Command(TyperCommand):
    """Says when a single-valued option is given twice. The last wins, as scripts rely on."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        args = self._with_a_flag_for_each_path(ctx, args)
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for parameter, count in Counter(given).items():
            if count > 1 and not (parameter.multiple or getattr(parameter, "is_flag", False)):
                flag, last = parameter.opts[0], without_passwords(str(values[parameter.name]))
                say(f"Note: {flag} takes one value but was given {count}. Only {last} is used.")
        return super().parse_args(ctx, args)

    def _with_a_flag_for_each_path(self, ctx: Any, args: list[str]) -> list[str]:
        """Turn `--file a b`, as a shell expands `--file *`, into `--file a --file b`."""
        flagged, flag, last_word = list[str](), "", None
        for before, arg in zip(["", *args], args, strict=False):
            if arg.startswith("-"):
                flag = arg.partition("=")[0]
            elif flag in _PATH_LISTS and before != flag:
                if "*" in arg or "?" in arg or os.path.lexists(arg):
                    last_word = len(flagged) if re.fullmatch(r"[\w,-]+", arg) else last_word
                    arg = f"{flag}={arg}"
                elif "/" in arg or os.sep in arg:  # a mistyped path, and no method's id
                    arg = f"{flag}={arg}"
                else:
                    flag = ""
            flagged.append(arg)
        # In `--file my.csv mine`, the last word is the method, even if a folder has that name.
        values = self.make_parser(ctx).parse_args(list(flagged))[0]
        arguments = [each.name for each in self.params if each.param_type_name == "argument"]
        if last_word is not None and arguments and not any(map(values.get, arguments)):
            flagged[last_word] = args[last_word]
        return flagged


def grouped(
    *, without: tuple[str, ...] = (), only: tuple[str, ...] = (), **defaults: Any
) -> Callable[[Function], Function]:
    """Spread each parameter of a command that is a set of options into its flags."""

    def decorate(command: Function) -> Function:
        own = inspect.signature(command).parameters
        groups = {
            name: p.annotation
            for name, p in own.items()
            if inspect.isclass(p.annotation) and issubclass(p.annotation, Options)
        }
        spread = [p.replace(kind=p.KEYWORD_ONLY) for name, p in own.items() if name not in groups]
        spread += [
            _parameter(option._replace(default=defaults.get(option.name, option.default)))
            for group in groups.values()
            for option in group.described()
            if option.name not in without and option.name in (only or [option.name])
        ]

        spread.append(
            inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
        )

        @wraps(command)
        def gather(context: Any, **values: Any) -> None:
            typed = {
                name: value
                for name, value in values.items()
                if context.get_parameter_source(name).name != "DEFAULT"
            }
            gathered = {
                name: _with_defaults(group.taken_from(typed), defaults)
                for name, group in groups.items()
            }
            command(**{name: values[name] for name in own if name not in groups}, **gathered)

        vars(gather)["__signature__"] = inspect.Signature(spread)
        gather.__annotations__ = {p.name: p.annotation for p in spread}
        return gather

    return decorate


def _with_defaults(options: Options, defaults: dict[str, Any]) -> Options:
    """Fill in a command's own defaults, which do not count as given."""
    unset = {option.name for option in options.described()} - set(options.given())
    return replace(options, **{name: defaults[name] for name in unset & set(defaults)})


def _parameter(option: Option) -> inspect.Parameter:
    flag = option.flag
    if option.kind is bool and option.default is None:  # neither flag leaves it to a guess
        flag += f"/--no-{flag[2:]}"
    kind: Any = option.kind
    if option.many:  # a list of numbers has commas, so it arrives as text
        kind = list.__class_getitem__(str if kind is float else kind)
    shown = typer.Option(flag, help=option.about.help, metavar=option.about.metavar or None)
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if option.many else option.default,
        annotation=Annotated[kind | None, shown],
    )
