"""Settings are loaded as nbgrader loads them, and a wrong or unused one is named."""

import json
import subprocess
import sys

import pytest
from nbgrader.preprocessors import AssignLatePenalties, Execute

from lssc import LsscError
from lssc.course import programs
from lssc.course.folders import open_course
from lssc.course.grading.unused_settings import setting_warnings
from lssc.course.shipped import shipped_root

FACTS = """
facts = {x: getattr(layout, x) for x in layout.trait_names(config=True)}
stage = Execute(config=config)
facts |= {x: getattr(stage, x) for x in ("timeout", "iopub_timeout", "startup_timeout")}
"""
STOCK = f"""
import json
from nbgrader.apps import NbGraderApp
from nbgrader.preprocessors import Execute
application = NbGraderApp.instance()
application.initialize(["autograde"])
layout, config = application.subapp.coursedir, application.subapp.config
{FACTS}
print(json.dumps(facts))
"""


def write(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content if isinstance(content, str) else json.dumps(content))


def course_with(root, config):
    write(root, {"nbgrader_config.py": config})
    return open_course(root)


@pytest.mark.parametrize("root", [".", "inner"])
def test_every_file_is_read_in_nbgraders_order(tmp_path, monkeypatch, root):
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path / "user"))
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", str(tmp_path / "site"))
    files = [
        "user/jupyter_config.py",
        "site/jupyter_config.json",
        "user/nbgrader_config.py",
        "user/nbgrader_config.json",
        "site/nbgrader_config.py",
        "course/nbgrader_config.py",
        "course/nbgrader_config.json",
        "course/inner/nbgrader_config.py",
    ]
    steps = ("source", "release", "submitted", "autograded", "feedback", "solution")
    names = [*(f"{step}_directory" for step in steps), "student_id", "notebook_id"]
    contents = {}
    for number, file in enumerate(files):
        # Each file sets one name fewer, so each has the last word on one.
        layout = {name: f"{name}-{number}" for name in names[number:]}
        settings = {"CourseDirectory": layout, "Execute": {"timeout": 100 + number}}
        lines = (f"c.{x}.{k} = {v!r}\n" for x in settings for k, v in settings[x].items())
        contents[file] = settings if file.endswith("json") else "".join(lines)
    contents["course/nbgrader_config.py"] += (
        f"c.CourseDirectory.root = {root!r}\nload_subconfig('more.py')\n"
        "import own\nc.Exchange.course_id = own.NAME + open('term.txt').read()"
    )
    contents["user/nbgrader_config.py"] += "c.BaseApp.ignore = ['*.csv']"
    contents["course/more.py"] = "c.NotebookClient.iopub_timeout = 17"
    write(tmp_path, contents | {"course/own.py": "NAME = 'ee'", "course/term.txt": "-fall"})
    theirs = subprocess.check_output(
        [sys.executable, "-c", STOCK], cwd=tmp_path / "course", env=programs.environment()
    )
    path = list(sys.path)
    course = open_course(tmp_path / "course")
    ours = {"layout": course.layout, "config": course.config, "Execute": Execute}
    exec(FACTS, ours)
    assert ours["facts"] == json.loads(theirs)
    assert (course.layout.course_id, course.layout.ignore) == ("ee-fall", ["*.csv"])
    assert (sys.path, "own" in sys.modules) == (path, False)


def test_a_root_in_jupyters_folder_leads_to_the_course_from_anywhere(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path / "user"))
    real = tmp_path.resolve() / "real"
    config = f"c.CourseDirectory.root = {str(real)!r}"
    write(tmp_path, {"user/nbgrader_config.py": config, "real/source/a": "", "other/source/a": ""})
    assert open_course(tmp_path).root == real
    assert list(setting_warnings(open_course(tmp_path), ())) == []
    (warning,) = setting_warnings(open_course(tmp_path / "other"), ())
    assert f"other to {real}" in warning


def test_two_courses_each_get_their_own_plugin(tmp_path):
    for name in ("one", "two"):
        plugin = f"from nbgrader.plugins import BasePlugin\nclass P(BasePlugin): of = {name!r}"
        write(tmp_path / name, {"late.py": plugin})
        course = course_with(tmp_path / name, "c.AssignLatePenalties.plugin_class = 'late.P'")
        assert course.configured(AssignLatePenalties).plugin_class.of == name


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ("c.x = (", "nbgrader_config.py cannot be loaded: SyntaxError"),
        ("\nc.Execute.timeout = sixty", r"'sixty' is not defined \(nbgrader_config.py, line 2\)"),
        ("raise SystemExit", "cannot be loaded: SystemExit"),
        ("c.ExecutePreprocessor.timeout = '60'", "'timeout' .* expected an int"),
        (
            "c.CourseDirectory.student_id_exclude = ['s1']",
            "nbgrader_config.py .*student_id_exclude",
        ),
        ("c.CourseDirectory.ignore = [1]", "ignore must be a list of file names"),
        ("c.CourseDirectory.root = 'gone'", "gone, but there is no such folder"),
        ("c.CourseDirectory.db_url = 'grades.db'", "db_url must be a URL"),
        ("c.CourseDirectory.directory_structure = '{step}/{student_id}'", "needs {nbgrader_step}"),
        ("c.CourseDirectory.autograded_directory = './submitted'", "must be different folders"),
        ("c.Autograde.exclude_overwriting = {'hw': 'a.py'}", "list of file names, not 'a.py'"),
        ("c.IgnorePattern.enabled = True; c.IgnorePattern.pattern = '('", "regular expression"),
        ("c.GenerateAssignment.preprocessors = ['absent.Stage']", "No module named 'absent'"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, config, words):
    with pytest.raises(LsscError, match=words):
        course_with(tmp_path, config)


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ("c.Autograde.autograde_preprocessors.append('own.Stage')", "autograde_preprocessors"),
        ("c.Autograde.sanitize_preprocessors = []", "Autograde.sanitize_preprocessors"),
        ("c.BaseConverter.pre_convert_hook = print", "Autograde.pre_convert_hook"),
        ("c.AutogradeApp.post_convert_hook = 'os.getcwd'", "Autograde.post_convert_hook"),
        ("c.ExecutePreprocessor.kernel_name = 'sage'", "Execute.kernel_name"),
        ("c.Execute.extra_arguments = ['--pylab']", "Execute.extra_arguments"),
        ("c.Execute.timeout_func = len", "the longest time"),
        ("c.Execute.skip_cells_with_tag = 'slow'", "Execute.skip_cells_with_tag"),
        ("c.Execute.enabled = False", "Execute.enabled"),
        ("c.OverwriteCells.enabled = False", "OverwriteCells.enabled"),
        ("c.SaveAutoGrades.enabled = False", "SaveAutoGrades.enabled"),
        ("c.LateSubmissionPlugin.penalty_methd = 'zero'", "Did you mean penalty_method?"),
        ("c.LateSubmisionPlugin.penalty_method = 'zero'", "Did you mean LateSubmissionPlugin?"),
        ("c.execute.timeout = 5", "Did you mean Execute?"),
    ],
)
def test_a_setting_that_is_not_followed_gets_one_warning(tmp_path, config, words):
    (warning,) = setting_warnings(course_with(tmp_path, config), {"slow"})
    assert words in warning


def test_settings_that_are_followed_or_cannot_matter_get_none(tmp_path):
    config = (shipped_root() / "assignments/nbgrader_config.py").read_text() + (
        "c.ExecutePreprocessor.timeout = 90; c.ExecutePreprocessor.allow_errors = True\n"
        "c.Execute.kernel_name = 'python3'; c.Execute.interrupt_on_timeout = True\n"
        "c.LimitOutput.max_lines = -1; c.OverwriteCells.add_missing_cells = True\n"
        "c.BaseConverter.permissions = 644; c.Autograde.create_student = False\n"
        "c.GenerateFeedback.post_convert_hook = print; c.Exchange.root = '/srv/exchange'\n"
        "c.ExportPlugin.to = 'a.csv'; c.ServerApp.port = 9999; c.NbGrader.logfile = 'a.log'\n"
        "c.MyOwnPolicy.rate = 2; c.CourseDirectory.max_file_size = 5"
    )
    assert list(setting_warnings(course_with(tmp_path, config), {"slow"})) == []
