import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel").resolve()
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_one_typed_package(unpacked):
    assert [path.name for path in unpacked.iterdir() if path.suffix != ".dist-info"] == ["lssc"]
    assert (unpacked / "lssc" / "py.typed").is_file()
    assert (unpacked / "lssc" / "course/feedback/sheets/feedback.html.j2").is_file()


def test_the_wheel_carries_the_whole_book(unpacked):
    pages = [page.relative_to(ROOT) for page in ROOT.glob("book/**/*.md")]
    for file in ["_config.yml", "_toc.yml", "book/_static/book.css", *pages]:
        if ".ipynb_checkpoints" not in str(file):
            assert (unpacked / "lssc/_shipped" / file).read_bytes() == (ROOT / file).read_bytes()


def test_an_installed_package_sets_up_a_course_from_its_own_files(unpacked, tmp_path):
    code = (
        "from pathlib import Path; from lssc.course.shipped import copy_course, shipped_root\n"
        "copy_course(Path('course')); print(shipped_root())"
    )
    environment = os.environ | {"PYTHONPATH": str(unpacked)}
    root = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert Path(os.fsdecode(root).strip()) == unpacked / "lssc" / "_shipped"
    assert (tmp_path / "course/nbgrader_config.py").is_file()
    assert (tmp_path / "course/source/realizations/realizations.ipynb").is_file()
