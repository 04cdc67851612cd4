"""Bounds on input, far above real use, so that a wrong or damaged file is refused at once."""

MAX_FILE_BYTES = 4 * 10**9
MAX_UNPACKED_BYTES = 8 * 10**9
MAX_WORKBOOK_BYTES = 10**9  # unpacked; a sheet is held in memory
MAX_SHEET_ROWS = 2_000_000
MAX_SHEET_CELLS = 30_000_000  # that hold something
MAX_JSON_BYTES = 250 * 10**6  # held in memory, unlike JSON lines
MAX_JSON_TABLES = 200
MAX_PAGE_BYTES = 100 * 10**6  # of HTML, also held in memory
MAX_SETTINGS_BYTES = 10**6
MAX_LINE_BYTES = 10**6
MAX_COLUMNS = 2_000
MAX_SMALL_TABLE_ROWS = 2_000_000
FIRST_YEAR, LAST_YEAR = 1900, 2200
MAX_COUNT = 10**10  # vehicles or tires in one cell
