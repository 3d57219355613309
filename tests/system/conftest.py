import pytest

from harness import Galaxy


@pytest.fixture
def galaxy(tmp_path):
    instance = Galaxy(tmp_path)
    yield instance
    instance.close()
