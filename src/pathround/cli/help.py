"""Plain help pages, with the options under headings. Rich's boxes leave too little room for the text at 80 columns."""

import os
import re
from typing import Any

from typer.core import TyperCommand

from pathround.options import NEAR


class GroupedHelp(TyperCommand):
    """Lists each option under its `rich_help_panel`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """`--join-stops` may stand without its metres, which Typer has no way to say."""
        for at in reversed([at for at, word in enumerate(args) if word == "--join-stops"]):
            after = [*args[at + 1 :], "-"][0]
            if not re.match(r"-?[0-9.]+$", after) and (after.startswith("-") or os.path.exists(after)):
                args.insert(at + 1, str(NEAR))
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                default = "Arguments" if parameter.param_type_name == "argument" else "Options"
                record = record[0], record[1].replace("\\[", "[")  # Older Typers escape for Rich even without it.
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or default, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=24)
