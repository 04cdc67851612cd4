"""The columns of tables, with their types and comments."""

import re
from functools import cache
from typing import NamedTuple

import duckdb

from ...sql import names, statement

_COLUMN = re.compile(r"^    (\w+) (\w+)( NOT NULL)?,?$", re.MULTILINE)
_COMMENT = re.compile(r"^COMMENT ON \w+ \w+\.?(\w*) IS '(.*)';$", re.MULTILINE)


class Shape(NamedTuple):
    """A table's columns with their types, and the comments on them. The table's own comment has the key ''."""

    types: dict[str, str]
    comments: dict[str, str]
    required: frozenset[str] = frozenset()  # the columns that sql/tables declares NOT NULL


@cache
def result_shapes() -> dict[str, Shape]:
    """The tables of sql/tables, which every run of this version has.

    Each column and comment there has a line of its own. Reading those is far quicker than running them.
    """
    shapes = {}
    for table in names("tables"):
        columns, comments = (pattern.findall(statement(f"tables/{table}")) for pattern in (_COLUMN, _COMMENT))
        shapes[table] = Shape(
            {name: kind for name, kind, _ in columns},
            {name: text.replace("''", "'") for name, text in comments},
            frozenset(name for name, _, not_null in columns if not_null),
        )
    return shapes


def table_shapes(connection: duckdb.DuckDBPyConnection) -> dict[str, Shape]:
    shapes: dict[str, Shape] = {}
    for table, about_table, column, kind, about_column in connection.execute(statement("warehouse/columns")).fetchall():
        shape = shapes.setdefault(table, Shape({}, {"": about_table} if about_table else {}))
        shape.types[column] = kind
        if about_column:
            shape.comments[column] = about_column
    return shapes
