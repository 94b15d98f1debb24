import pytest

from ditto_gym import InputError


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def to_file(content, name="input.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return to_file


@pytest.fixture
def refusal():
    """The input error that a call raises."""

    def error_of(function, *arguments, **keywords):
        with pytest.raises(InputError) as caught:
            function(*arguments, **keywords)
        return caught.value

    return error_of
