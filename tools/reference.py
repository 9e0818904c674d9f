"""``python -m tools.reference`` writes docs/commands.md from the commands' own help."""

from collections.abc import Iterator
from pathlib import Path

import click

from countyline.cli.main import countyline

PAGE = Path(__file__).resolve().parents[1] / "docs" / "commands.md"
_OPENING = """# Commands

Results go to standard output and messages to standard error. The exit status is 0 when the job was done, even with
warnings. `make reference` writes this page from `--help`.
"""


def _sections(group: click.Group, parent: click.Context) -> Iterator[str]:
    for name in group.list_commands(parent):
        if command := group.get_command(parent, name):
            context = click.Context(command, parent, name, terminal_width=100)
            yield f"## {context.command_path.partition(' ')[2]}\n\n```text\n{command.get_help(context)}\n```\n"
            if isinstance(command, click.Group):
                yield from _sections(command, context)


def text() -> str:
    return "\n".join([_OPENING, *_sections(countyline, click.Context(countyline, info_name="countyline"))])


if __name__ == "__main__":
    PAGE.write_text(text())
