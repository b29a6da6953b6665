import pytest

from protsift.core.messages import InputError
from protsift.io import Settings, read_psms


@pytest.fixture
def save(tmp_path):
    """Write text or bytes, after replacing each `old` with `new`, and return the path."""

    def write(content, *changes, name="r1.dat"):
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in content
            content = content.replace(old, new)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def load(save):
    """The PSMs of a sample with some changes. Keywords are settings."""
    return lambda *content, **settings: read_psms([save(*content)], Settings(**settings))


@pytest.fixture
def refusal(load):
    """The message with which such a sample is refused."""

    def message(*content, **settings):
        with pytest.raises(InputError, match=r"r1\.dat") as caught:
            load(*content, **settings)
        return str(caught.value)

    return message
