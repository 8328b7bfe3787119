import pytest

from tests.models.checks import assert_valid
from viewer.errors import FileError
from viewer.models import read_model


@pytest.fixture
def write(tmp_path):
    """A function that writes text or bytes to a temporary file, and returns its path."""

    def write(name, data):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return write


@pytest.fixture
def load(write):
    """A function that writes a file, reads it as a model, and checks the model's invariants."""

    def load(name, data):
        model = read_model(write(name, data))
        assert_valid(model)
        return model

    return load


@pytest.fixture
def load_error(write):
    """A function that writes a file which must fail to load, and returns the stated cause.

    It also checks that the message is one printable line that starts with the file's path.
    """

    def load_error(name, data):
        path = write(name, data)
        with pytest.raises(FileError) as raised:
            read_model(path)
        assert str(raised.value).startswith(f"{path}: ")
        assert str(raised.value).isprintable()
        return str(raised.value).removeprefix(f"{path}: ")

    return load_error
