"""Reading Prefect Secret blocks. Prefect is imported only when a URL names one."""


def read_secret(name: str) -> str:
    """Return the text of a Secret block. Raises LookupError with the remedy if there is no such block, or no text."""
    from prefect.blocks.system import Secret
    from prefect.settings import get_current_settings

    from .server import check_server

    if not (url := get_current_settings().api.url):  # or Prefect would start a server
        raise LookupError("Set PREFECT_API_URL to the server that has it, or use an environment variable.")
    check_server(url, "Start it, or use an environment variable")
    try:
        block = Secret.load(name, _sync=True)  # pyright: ignore
    except ValueError:
        raise LookupError(f"The server at {url} has none of that name. Create it there.") from None
    # get() reads the text as JSON if it can, which takes off quotes, but would also turn 4711.50 into 4711.5.
    for value in (block.get(), block.value.get_secret_value()):  # pyright: ignore
        if isinstance(value, str):
            return value
    if type(value) is not int:
        raise LookupError("It was saved as a JSON value, which may have changed how it is written. Save it as text.")
    return str(value)
