"""The exception for bad input, which the user can correct."""

LONGEST_LINE = 1_500  # characters; a longer line quotes something huge from the input
KEPT = 400  # at either end of such a line, for the place and the remedy


class InputError(Exception):
    """Raised for bad input, with a message that says where, why and what to do. The command exits with status 2."""

    def __str__(self) -> str:
        lines = super().__str__().split("\n")
        return "\n".join(f"{line[:KEPT]} … {line[-KEPT:]}" if len(line) > LONGEST_LINE else line for line in lines)
