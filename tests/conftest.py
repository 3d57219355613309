import shutil
import tempfile
from pathlib import Path

import pytest


@pytest.fixture
def open_folder():
    """A folder that, unlike tmp_path, other users can reach."""
    folder = Path(tempfile.mkdtemp(prefix="galaxy-open-"))
    folder.chmod(0o755)
    yield folder
    shutil.rmtree(folder)
