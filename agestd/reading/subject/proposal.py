"""Put together the subject that the reader proposes. The user has the last word."""

from collections.abc import Sequence

from agestd.locations import sample_files, sample_index
from agestd.model.subject import Subject
from agestd.reading.files.sources import File


def sample_subject(files: Sequence[File]) -> Subject | None:
    """The subject of a bundled sample, if that is what the first file is."""
    name = files[0].name.partition(".")[0]
    path, entry = sample_files().get(name), sample_index().get(name)
    content = files[0].content
    if path is None or entry is None or not isinstance(content, bytes):
        return None
    if content != path.read_bytes():
        return None
    return Subject(title=entry["title"]).updated(entry["about"])
