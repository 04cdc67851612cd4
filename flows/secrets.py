"""Reading Prefect Secret blocks. Prefect is imported only when a URL names one."""


def read_secret(name: str) -> str:
    """Raises LookupError with the remedy if there is no such block."""
    from prefect.blocks.system import Secret
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    if not (url := get_current_settings().api.url):  # or Prefect would start a server
        raise LookupError("Set PREFECT_API_URL to the server that has it, or use an environment variable.")
    if error := get_client(sync_client=True).api_healthcheck():
        raise ConnectionError(f"The Prefect server at {url} does not answer ({error})")
    try:
        return str(Secret.load(name, _sync=True).get())  # pyright: ignore
    except ValueError:
        raise LookupError(f"The server at {url} has none of that name. Create it there.") from None
