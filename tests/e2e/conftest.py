import pytest

from disks import small_disk
from support import Site


@pytest.fixture
def sites(tmp_path_factory):
    """Makes archives, and afterwards stops whatever serves them."""
    made = []

    def make(name="archive.db"):
        path = tmp_path_factory.mktemp("s") / name
        path.parent.mkdir(exist_ok=True)
        made.append(Site(path))
        return made[-1]

    yield make
    for one in made:
        one.close()


@pytest.fixture
def site(sites):
    return sites()


@pytest.fixture
def disk(site):
    """The site's folder is on a disk of its own, which a test can fill."""
    with small_disk(site.folder) as mounted:
        yield mounted


@pytest.fixture
def path(site, monkeypatch):
    """The Python package then finds the built programs and library, and the site's archive."""
    for name in ("PATH", "XDG_CONFIG_HOME", "SPLITOPT_DB"):
        monkeypatch.setenv(name, site.env[name])
