import itertools

import pytest

from tirecast.tasks.common.errors import InputError
from tirecast.tasks.ingest import ingest

BASE = {
    "vehicle_classes.csv": "vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,4,0\nbus,2,4,0\n",
    "registrations.csv": "year,vehicle_class,new_registrations\n2025,truck,100\n2025,bus,10\n",
}


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Ingest a small valid folder with these files put in. None takes a file out, and a function writes one."""
    root, numbers = tmp_path_factory.mktemp("inputs"), itertools.count()

    def read(files=None, settings=None):
        scratch = root / str(next(numbers))
        for name, content in (BASE | {"tirecast.toml": settings} | (files or {})).items():
            file = scratch / "input" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            if callable(content):
                content(file)
            elif content is not None:
                file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ingest(scratch / "input", scratch)

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which that folder is refused."""

    def refusal(files=None, settings=None):
        with pytest.raises(InputError) as caught:
            read(files, settings)
        return str(caught.value)

    return refusal
