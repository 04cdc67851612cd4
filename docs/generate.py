"""Write docs/reference/tables.md from the schemas in tasks/schema. Run it with `make docs`."""

from collections import Counter
from pathlib import Path

from tirecast.tasks.schema import COLUMNS, TABLES, Schema

PAGE = Path(__file__).parent / "reference" / "tables.md"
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


if __name__ == "__main__":
    PAGE.write_text(tables_page(), encoding="utf-8")
