"""The input files: how many rows were read, used and rejected, and why."""

from ...common.words import counted
from .. import wording
from ..blocks import COUNT, PLAIN, Block, Column, Fold, Table
from ..run_tables import RunTables

MOST_REASONS = 20
MOST_FILES = 100
LONGEST_ROW = 200
FATES = ("read", "used", "repeated", "rejected")


def data(run: RunTables) -> list[Block]:
    files, rejected = run.tables["input_files"], run.tables["rejected_rows"]
    if files.empty:
        return []
    read, used, repeated, refused = (files[f"rows_{fate}"].sum() for fate in FATES)
    text = f"Of {counted(read, 'row')} read, {wording.count(used)} were used"
    text += f", {wording.count(repeated)} repeated other rows" if repeated else ""
    text += f" and {wording.count(refused) if refused else 'none'} {'was' if refused <= 1 else 'were'} rejected."
    shown = files[:MOST_FILES]
    tables = ["" if name in file else name for name, file in zip(shown["table_name"], shown["file"], strict=True)]
    columns = [Column("File", shown["file"], notes=tables)]
    columns += [Column(fate.capitalize(), shown[f"rows_{fate}"], COUNT) for fate in FATES]
    note = f"The first {MOST_FILES} of {len(files)} files. The rest are in input_files.parquet."
    blocks: list[Block] = [text, Table("", columns, note if len(files) > MOST_FILES else "", id="rows")]
    if len(rejected):
        counts = rejected["reason"].value_counts()[:MOST_REASONS]
        examples = rejected.drop_duplicates("reason").set_index("reason").loc[counts.index]
        raw = [row if len(row) <= LONGEST_ROW else row[:LONGEST_ROW] + "…" for row in examples["raw"].fillna("")]
        columns = [
            Column("Reason", counts.index),
            Column("Rows", counts, COUNT),
            Column("First found in", examples["file"], notes=raw),
            Column("Line", examples["line"], PLAIN),
        ]
        note = f"These are the {MOST_REASONS} most common reasons. " if counts.sum() < len(rejected) else ""
        note += "Every row is in rejected_rows.parquet."
        blocks.append(Table("Why rows were rejected", columns, note, id="rejected"))
    how = [
        Column("File", shown["file"]),
        Column("Read as", shown["how_read"]),
        Column("SHA-256 begins", shown["sha256"].str[:12]),
    ]
    return [*blocks, Fold("How each file was read", [Table("", how)])]
