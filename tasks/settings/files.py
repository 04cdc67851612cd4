"""[files.*] and [follow_up]: where the tables are, and what they cover."""

import datetime

from .section import Section


class FollowUpSettings(Section):
    start: datetime.date | None = None
    end: datetime.date | None = None


class FileSettings(Section):
    path: str | None = None
