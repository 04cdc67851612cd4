from ..ingest.conftest import read, refusal  # noqa: F401
