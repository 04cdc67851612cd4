"""Telling whether a query is one SELECT, by the rules for quotes and comments of the database that will run it."""

import re

_STANDARD = (r"'[^']*'", r'"[^"]*"', r"--[^\r\n]*")
_BACKTICKS, _BRACKETS = r"`[^`]*`", r"\[(?:[^\]]|\]\])*\]"
_DOLLARS = r"(?<![\w$])(?P<tag>\$(?:[^\W\d]\w*)?\$).*?(?P=tag)"
_ESCAPED = r"'(?:[^'\\]|\\.)*'"  # a string in which a backslash escapes the next sign
_MYSQL = (_ESCAPED, r'"(?:[^"\\]|\\.)*"', _BACKTICKS, r"(?:#|--(?!\S))[^\n]*", r"/\*M?!\d*")  # the last opens code
_QUOTES_AND_COMMENTS = {
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "postgresql": (rf"(?<![\w$])[eE]{_ESCAPED}", _DOLLARS, *_STANDARD),
    "sqlite": (_BACKTICKS, _BRACKETS, *_STANDARD),
    "mssql": (_BRACKETS, *_STANDARD),
    "oracle": (r"\b[nN]?[qQ]'(?:\[.*?\]|\(.*?\)|\{.*?\}|<.*?>|(?P<mark>\S).*?(?P=mark))'", *_STANDARD),
}
_OTHERS = (_BACKTICKS, _DOLLARS, *_STANDARD)
_NESTS_COMMENTS = ("postgresql", "mssql")


def is_one_select(query: str, dialect: str) -> bool:
    """Return whether the query is one SELECT statement without INTO. ``dialect`` is SQLAlchemy's name for the database.

    A second statement could end a read-only transaction, and some databases have none. INTO makes a table, or in MySQL
    a file on the server, which a read-only transaction allows.
    """
    code = _code(query, dialect).strip().rstrip("; \t\r\n")
    return bool(re.match(r"(?i)[(\s]*(select|with|values|table)\b", code)) and not re.search(r"(?i);|\binto\b", code)


def _code(query: str, dialect: str) -> str:
    """Return the query with a space in place of each string, quoted name and comment."""
    not_code = re.compile("|".join((*_QUOTES_AND_COMMENTS.get(dialect, _OTHERS), r"/\*")), re.DOTALL)
    comment_mark = re.compile(r"/\*|\*/" if dialect in _NESTS_COMMENTS else r"\*/")
    pieces, position = [], 0
    while found := not_code.search(query, position):
        pieces.append(query[position : found.start()])
        position, depth = found.end(), int(found[0] == "/*")
        while depth and (mark := comment_mark.search(query, position)):
            position, depth = mark.end(), depth + (1 if mark[0] == "/*" else -1)
    return " ".join([*pieces, query[position:]])
