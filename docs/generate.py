"""Write the reference pages that come from the table schemas and the command line's help. Run it with `make docs`."""

from collections import Counter
from pathlib import Path

from cyclopts import Argument

from tirecast.flows.cli.commands import app
from tirecast.tasks.schema import COLUMNS, TABLES, Schema

REFERENCE = Path(__file__).parent / "reference"
OPENING = """<!-- Generated from tasks/schema by `make docs`. -->
# Output tables

Every table has `run_id`. **Bold** columns are the key, unique within a run. A column with `?` may be null, and a null
region, tire group, item, customer, product or channel means all. The warehouse's comments add details."""


def tables_page() -> str:
    """Return the page: a glossary of the columns that several tables share, and then a paragraph for each table."""
    uses = Counter(
        name
        for schema in TABLES.values()
        for name in schema.types
        if name != "run_id" and schema.comments[name] == COLUMNS[name].description
    )
    shared = {name: column.description for name, column in COLUMNS.items() if uses[name] > 1}
    glossary = "\n".join(f"- `{name}`: {_first_sentence(text)}" for name, text in shared.items())
    tables = [_paragraph(name, schema, shared) for name, schema in TABLES.items()]
    return "\n\n".join([OPENING, "## Shared columns", glossary, "## Tables", *tables]) + "\n"


def _paragraph(table: str, schema: Schema, shared: dict[str, str]) -> str:
    columns = []
    for name in list(schema.types)[1:]:
        text = f"`{name}`" + ("" if name in schema.required else "?")
        text = f"**{text}**" if name in schema.key else text
        if schema.comments[name] != shared.get(name):
            meaning = _first_sentence(schema.comments[name])
            text += f" ({meaning[0].lower()}{meaning[1:]})"
        columns.append(text)
    return f"### {table}\n\n{_first_sentence(schema.comments[''])}: {', '.join(columns)}."


def _first_sentence(text: str) -> str:
    return text.partition(". ")[0]


def commands_page() -> str:
    """Return the page: each command's usage and positional arguments, and then every option once."""
    parts, options = ["<!-- Generated from flows/cli by `make docs`. -->\n# Commands"], {}
    for name in (name for name in app if not name.startswith("-")):
        arguments = app[name].assemble_argument_collection()
        usage = " ".join(_usage(one) if one.required else f"[{_usage(one)}]" for one in arguments)
        lines = {one.name: _help_line(one) for one in arguments}
        options |= {key: line for key, line in lines.items() if key.startswith("-")}
        positional = "\n".join(line for key, line in lines.items() if key not in options)
        parts += [f"## {name}", app[name].help, f"    tirecast {name} {usage}", positional]
    return "\n\n".join(filter(None, [*parts, "## Options", "\n".join(options.values())])) + "\n"


def _usage(argument: Argument) -> str:
    if argument.is_flag() or not argument.name.startswith("-"):
        return argument.name
    return f"{argument.name}={'|'.join(argument.get_choices() or [argument.field_info.name.upper()])}"


def _help_line(argument: Argument) -> str:
    default = None if argument.required else argument.field_info.default
    return f"- `{argument.name}`: {argument.parameter.help}" + (f" Default: `{default}`." if default else "")


if __name__ == "__main__":
    (REFERENCE / "tables.md").write_text(tables_page(), encoding="utf-8")
    (REFERENCE / "commands.md").write_text(commands_page(), encoding="utf-8")
