import pytest

from harness import Galaxy
from throwaway_site import Site


@pytest.fixture
def galaxy(tmp_path):
    instance = Galaxy(tmp_path)
    yield instance
    instance.close()


@pytest.fixture
def site():
    shared = Site()
    yield shared
    shared.close()
