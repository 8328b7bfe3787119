import pytest

from tests.models.checks import assert_sound
from viewer.errors import FileError
from viewer.models import read_model


@pytest.fixture
def write(tmp_path):
    def write(name, data):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return write


@pytest.fixture
def load(write):
    def load(name, data):
        model = read_model(write(name, data))
        assert_sound(model)
        return model

    return load


@pytest.fixture
def refusal(write):
    """The cause given for refusing a file, once the message is seen to be one line naming it."""

    def refusal(name, data):
        path = write(name, data)
        with pytest.raises(FileError) as raised:
            read_model(path)
        assert str(raised.value).startswith(f"{path}: ")
        assert str(raised.value).isprintable()
        return str(raised.value).removeprefix(f"{path}: ")

    return refusal
