"""`--help`, in English or Russian. Click's own page has only one language."""

import locale
import os
import re
from importlib import import_module
from typing import Any

import click

from lopa.commands.terminal import UNUSABLE_INPUT

COMMANDS = (
    "analyze", "new", "check", "serve", "trees", "srs", "diff", "convert", "package", "verify",
)  # fmt: skip
"""Each is the function of that name, in the module of that name beside this one."""

_INTERRUPTED = 130
_LANG = re.compile(r"--lang[= ](en|ru)\b")
_LANGUAGE = "lopa.help-language"


class _Pages:
    """The help page, and the line of usage that also stands above a mistake."""

    def format_usage(self, ctx: Any, formatter: Any) -> None:
        _write_usage(self, ctx, formatter)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_usage(self, ctx, formatter)
        _write_help(self, ctx, formatter)


class Command(_Pages, click.Command):
    """One of the commands."""


def load_command(name: str) -> Any:
    """Import one command. Only the one that is run is loaded, so that it starts quickly."""
    return getattr(import_module(f"lopa.commands.{name}"), name)


class RootCommand(_Pages, click.Group):
    """`lopa` itself. It sees the arguments first, and so finds the language of any help page."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        asked = _LANG.search(" ".join(args))
        ctx.meta[_LANGUAGE] = asked[1] if asked else _system_language()
        for name in args[:1] if args and args[0] in COMMANDS else COMMANDS:
            self.add_command(load_command(name), name)
        if not args:
            print(ctx.get_help())
            ctx.exit(UNUSABLE_INPUT)
        if "--help" in args and not set(args) & set(self.commands):
            args = ["--help"]  # without --lang, which only the commands take
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # Click would end with 1, which here means a failed check
            ctx.exit(_INTERRUPTED)


def _system_language() -> str:
    """Windows names its language Russian_Russia, and other systems ru_RU."""
    chosen = (os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, chosen), None) or locale.setlocale(locale.LC_CTYPE)
    return "ru" if re.match(r"ru(ssian)?([-_.]|$)", name, re.IGNORECASE) else "en"


def _write_usage(command: Any, ctx: Any, formatter: Any) -> None:
    from lopa.language import language
    from lopa.model.text import Text

    say = language(ctx.meta.get(_LANGUAGE, "en"))
    pieces = [argument.metavar for argument in _parameters(command, "argument")]
    pieces = [*(pieces or [say(Text("COMMAND"))]), say(Text("[OPTIONS]"))]
    formatter.write_usage(ctx.command_path, " ".join(pieces), prefix=say(Text("Usage:")) + " ")


def _write_help(command: Any, ctx: Any, formatter: Any) -> None:
    from lopa.language import language
    from lopa.model.text import Text

    say = language(ctx.meta.get(_LANGUAGE, "en"))

    def described(item: Any) -> str:
        return say.translate(item.help)

    commands = getattr(command, "commands", {})
    arguments, options = _parameters(command, "argument"), _parameters(command, "option")
    formatter.write_paragraph()
    formatter.write_text(described(command))
    sections = {
        Text("Commands"): [(name, described(one)) for name, one in commands.items()],
        Text("Arguments"): [(one.metavar, described(one)) for one in arguments],
        Text("Options and flags"): [
            *((_spelling(one), described(one)) for one in options),
            ("--help", say(Text("Show this page; with --lang ru, in Russian."))),
        ],
    }
    for title, lines in sections.items():
        if lines:
            with formatter.section(say(title)):
                formatter.write_dl(lines)


def _parameters(command: Any, kind: str) -> list[Any]:
    return [parameter for parameter in command.params if parameter.param_type_name == kind]


def _spelling(option: Any) -> str:
    names = " / ".join([*option.opts, *option.secondary_opts])
    return names if option.is_flag else f"{names} {option.metavar}"
