import pytest

_FILES = {
    # Nearest rounding makes the way over b cost 4 and the direct edge 3, though the way over b is shorter.
    "triangle.csv": "source,target,weight,note\na,b,1.5,first\nb,c,1.5,\na,c,3.4,long way\n",
    "star.csv": "source,target,weight\nhub,x,0.5\nhub,y,0.5\nhub,z,0.5\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, with two small networks in it."""
    monkeypatch.chdir(tmp_path)
    for name, text in _FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path
