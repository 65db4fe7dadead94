"""Runs the command in this process."""

import json
from dataclasses import dataclass

from typer.testing import CliRunner

from pathround.cli import app


@dataclass(frozen=True)
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        """Standard output, which must be one JSON object and nothing else."""
        return json.loads(self.out)

    def line(self, label):
        """What the summary says under a label, such as "Error"."""
        (text,) = (line for line in self.out.splitlines() if line.startswith(f"{label}  "))
        return text.removeprefix(label).strip()


def run(*arguments, stdin=None):
    ended = CliRunner().invoke(app, list(map(str, arguments)), stdin, prog_name="pathround", catch_exceptions=False)
    return Run(ended.exit_code, ended.stdout, ended.stderr)
