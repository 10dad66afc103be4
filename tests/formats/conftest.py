import pytest

from wgraph import InputError, read_network


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes from a file, whose name gives nothing away unless one is passed."""

    def from_file(data, file="network.txt", **options):
        path = tmp_path / file
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_network(path, **options)

    return from_file


@pytest.fixture
def refusal(read):
    """The message with which a file is refused, which is one line that names the file."""

    def message(data, file="network.txt", error=InputError, **options):
        with pytest.raises(error) as raised:
            read(data, file, **options)
        assert "\n" not in str(raised.value)
        assert file in str(raised.value)
        return str(raised.value)

    return message
