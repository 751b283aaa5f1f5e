"""Downloads as each LMS names them."""

from datetime import datetime

import pytest

from lssc.course.errors import CourseError
from lssc.course.lms.downloads.collecting import collect
from lssc.course.lms.exporting import export_into
from lssc.course.lms.receipts import read_timestamp
from lssc.course.lms.rosters import import_roster

NAMED = (
    "OrgDefinedId,Username,Last Name,First Name,ps1 Points Grade <Numeric MaxPoints:10>,"
    "End-of-Line Indicator\n#901,#s001,Family1,Given1,,#\n#1159,#s002,Family2,Given2,,#\n"
)
TEAMS = (
    "Identifier,Status,Group,Grade,Maximum Grade,Last modified (submission),Last modified (grade)\n"
    "Participant 11,Submitted,Team_A,,10.00,-,-\nParticipant 12,Submitted,Team_A,,10.00,-,-\n"
    "Participant 13,No submission,Team B,,10.00,-,-\n"
)


def take(desk, files, roster=None):
    teams = import_roster(desk.course, desk.file(roster)).listing.teams() if roster else None
    return collect(desk.course, "ps1", desk.zip(files), teams=teams)


def work(desk):
    return {name: text for name, text in desk.tree().items() if "timestamp" not in name}


def time(desk, student="s001"):
    return read_timestamp(desk.root / "submitted" / student / "ps1")


def set_zone(desk, zone):
    with (desk.root / "nbgrader_config.py").open("a") as config:
        config.write(f"c.Exchange.timezone = {zone!r}\n")


def attempt(username, hour, files, title="PS_1", date=None, comment="None.", mangled=None):
    """Return a Blackboard attempt. `mangled` gives other names for files in the download."""
    label = f"{title}_{username}_attempt_2026-09-10-{hour:02}-00-00"
    names = {x: f"{label}_{x}" for x in files} | (mangled or {})
    listed = "".join(
        f"\tOriginal filename: {x}\r\n\tFilename: {y}\r\n\r\n" for x, y in names.items()
    )
    date = date or f"Thursday, September 10, 2026 {hour % 12}:00:00 {'AP'[hour // 12]}M EDT"
    summary = (
        f"Name: Given{username[-1]} Family{username[-1]} ({username})\r\nAssignment: {title}\r\n"
        f"Date Submitted: {date}\r\nCurrent Grade: Needs Grading\r\n\r\n"
        f"Comments:\r\n{comment}\r\n\r\nFiles:\r\n{listed or 'No files were attached.'}"
    )
    return {f"{label}.txt": summary} | {names[x]: text for x, text in files.items()}


@pytest.mark.parametrize("has_roster", [True, False])
@pytest.mark.parametrize("has_summaries", [True, False])
def test_a_blackboard_download(desk, has_roster, has_summaries):
    set_zone(desk, "America/New_York")
    files = (
        attempt("s001", 13, {"ps1(1).ipynb": "later", "my_helper(1).py": "new"})
        | attempt("s001", 9, {"ps1.ipynb": "earlier", "my_helper.py": "old", "data.txt": "1"})
        | attempt("s001", 20, {}, comment="Thank you.")
        | attempt("s002", 10, {"ps1.ipynb": "two"})
    )
    files = {x: y for x, y in files.items() if has_summaries or not x.endswith("00.txt")}
    result = take(desk, files, desk.blackboard if has_roster else None)
    assert work(desk) == {
        "s001/ps1/ps1(1).ipynb": "later",
        "s001/ps1/my_helper(1).py": "new",
        "s001/ps1/my_helper.py": "new",
        "s001/ps1/data.txt": "1",
        "s002/ps1/ps1.ipynb": "two",
    }
    assert (time(desk), time(desk, "s002")) == (
        datetime(2026, 9, 10, 17),
        datetime(2026, 9, 10, 14),
    )
    assert "s001: kept data.txt from an earlier attempt." in result.notes
    assert not result.unmatched
    assert sorted(take(desk, files).unchanged) == ["s001", "s002"]


def test_blackboards_summary_restores_a_mangled_name_and_a_comment_claims_nothing(desk):
    claim = "Files:\r\n\tOriginal filename: ps1.ipynb\r\n\tFilename: 5f3e.ipynb"
    british = "Thursday, 10 September 2026 10:00:00 o'clock BST"
    files = attempt("s001", 10, {"é.ipynb": "own"}, date=british, mangled={"é.ipynb": "5f3e.ipynb"})
    files |= attempt("s002", 10, {}, comment=claim) | attempt(
        "s003", 10, {"a.py": ""}, comment=claim
    )
    result = take(desk, files, desk.blackboard)
    assert work(desk) == {"s001/ps1/é.ipynb": "own", "s003/ps1/a.py": ""}
    assert (time(desk), result.refused) == (datetime(2026, 9, 10, 9), {"s002": "it holds no file"})


def test_a_blackboard_username_is_never_guessed(desk):
    tail = "attempt_2026-09-10-10-00-00_ps1.ipynb"
    files = {f"PS_{x}_{tail}": x for x in ("b_s001", "c_s002", "s003", "Group 1")}
    result = take(desk, files, "Username\ns001\nb_s001\ns003\n")
    assert work(desk) == {"b_s001/ps1/ps1.ipynb": "b_s001", "s003/ps1/ps1.ipynb": "s003"}
    assert len(result.unmatched) == 2
    assert not take(desk, {f"PS_{x}_{tail}": x for x in ("x_s001", "s003")}).new
    assert not take(desk, attempt("00902", 9, {"a.ipynb": ""}), "login,id,name\nx,00902,A B").new


def test_numbers_for_usernames_do_not_make_it_canvas(desk):
    take(desk, attempt("00901", 10, {"ps1.ipynb": "one"}, title="HW_1"), "Username\n00901\n")
    assert work(desk) == {"00901/ps1/ps1.ipynb": "one"}


@pytest.mark.parametrize(
    ("lms", "name"),
    [
        ("canvas", "family1given1_101_5_x_s002_attempt_2026-09-10-10-00-00_ps1.ipynb"),
        ("blackboard", "PS_s001_attempt_2026-09-10-10-00-00_Family2_12_assignsubmission_file_a"),
        ("blackboard", "PS_s001_attempt_2026-09-10-10-00-00_s002_attempt_2026-09-10-09-00-00_a"),
        ("canvas", "501-77 - Given1 Family1 - Sep 10, 2026 915 PM - a_102_5_ps1.ipynb"),
    ],
)
def test_a_students_own_name_for_a_file_cannot_mimic_another_lms(desk, lms, name):
    assert take(desk, {name: ""}, getattr(desk, lms)).new == ["s001"]


@pytest.mark.parametrize("joint", ["/", " - "])
@pytest.mark.parametrize("wrapper", ["", "PS1 Download Sep 11, 2026 900 AM/"])
def test_a_brightspace_download(desk, joint, wrapper):
    set_zone(desk, "Europe/Amsterdam")
    files = {
        f"501-77 - Given1 Family1 - Sep 10, 2026 {clock}{joint}{name}": clock
        for clock in ("1159 PM", "915 PM", "1205 AM")
        for name in ("ps1.ipynb", "a - b.py")
    }
    files = {wrapper + name: text for name, text in (files | {"index.html": ""}).items()}
    result = take(desk, files, NAMED)
    assert work(desk) == {"s001/ps1/ps1.ipynb": "1159 PM", "s001/ps1/a - b.py": "1159 PM"}
    assert (time(desk), result.absent) == (datetime(2026, 9, 10, 21, 59), ["s002"])
    assert not result.unmatched


@pytest.mark.parametrize(
    ("middle", "hour"),
    [
        ("Given1 Family1 - Sep 10, 2026 1205 AM", 0),
        ("Family1, Given1 - Sep 10, 2026 1205\u202fPM", 12),
        ("s001 Given1 Family1 - 10 September, 2026 105 PM", 13),
        ("901 - Given1 Family1 - 10 september 2026 2305", 23),
        ("Given1 Family1- 10 sept. 2026 9 h 05", 9),
    ],
)
def test_a_lone_brightspace_folder_as_sites_name_it(desk, middle, hour):
    set_zone(desk, "UTC")
    take(desk, {f"501-77 - {middle}/ps1.ipynb": "", "index.html": ""}, NAMED)
    assert time(desk) == datetime(2026, 9, 10, hour, 5)


def test_brightspace_namesakes_wait_for_their_numbers(desk):
    files = {
        f"{n}-77 - Given1 Family1 - Sep 10, 2026 915 PM/ps1.ipynb": str(n) for n in (901, 1159)
    }
    assert len(take(desk, files, NAMED).unmatched) == 2
    assert not take(desk, dict([min(files.items())]), NAMED.replace("2,Given2", "1,Given1")).new
    take(desk, files, "Username,Brightspace ID\ns001,1159\ns002,901\n")
    assert work(desk) == {"s001/ps1/ps1.ipynb": "1159", "s002/ps1/ps1.ipynb": "901"}


def test_a_brightspace_roster_may_come_after_the_download(desk):
    files = {"501-77 - Given1 Family1 - Sep 10, 2026 915 PM/ps1.ipynb": ""}
    assert take(desk, files).new == take(desk, files, NAMED).unchanged == ["Given1_Family1"]
    desk.grade("Given1_Family1", 5.5)
    export_into(desk.course, "ps1", path := desk.file(NAMED))
    assert path.read_text() == NAMED.replace("Given1,", "Given1,5.5")


def test_attempts_whose_order_is_unknown_are_not_guessed(desk):
    files = {f"501-77 - Given1 Family1 - {x}-2026 0915/ps1.ipynb": x for x in ("09-10", "10-09")}
    assert "which of 2 attempts" in "".join(take(desk, files, NAMED).unmatched.values())
    result = take(desk, dict([files.popitem()]))
    assert (result.new, time(desk)) == (["s001"], None)
    assert "counts as on time" in result.notes[-1]


def test_an_assumed_zone_is_stated_and_can_be_put_right(desk):
    files = {"501-77 - Given1 Family1 - Sep 10, 2026 915 PM/ps1.ipynb": ""}
    assert "c.Exchange.timezone" in take(desk, files, NAMED).notes[-1]
    set_zone(desk, "Pacific/Kiritimati")
    assert "timezone" not in "".join(take(desk, files).notes)
    assert time(desk) == datetime(2026, 9, 10, 7, 15)
    earlier = {name.replace("915", "815"): "x" for name in files}
    assert "later upload" in take(desk, earlier).refused["s001"]
    set_zone(desk, "Nowhere")
    with pytest.raises(CourseError, match="is no time zone"):
        take(desk, files)


@pytest.mark.parametrize(
    ("zone", "hour"), [("EDT", 19), ("CEST", 13), ("+08", 7), ("-0300", 18), ("UTC", 15)]
)
@pytest.mark.parametrize("suffix", ["", "+abc"])
def test_exchange_folders_in_any_zone_and_of_any_assignment(desk, zone, hour, suffix):
    files = {
        f"s001+{name}+2026-09-{day} 15:00:00.000000 {zone}{suffix}/{file}": name
        for name, day, own in (("ps1", 11, "old.py"), ("ps1", 12, "a.py"), ("ps2", 13, "b.py"))
        for file in (f"{name}.ipynb", "timestamp.txt", own)
    }
    result = take(desk, files)
    assert work(desk) == {"s001/ps1/ps1.ipynb": "ps1", "s001/ps1/a.py": "ps1"}
    assert (time(desk), result.notes) == (datetime(2026, 9, 12, hour), [])
    assert result.unmatched == {"*+ps2+*": "it is for another assignment"}


def test_an_abbreviation_of_several_zones_needs_the_setting(desk):
    set_zone(desk, "UTC")
    files = {"s001+ps1+2026-12-12 15:00:00.000000 CST/ps1.ipynb": ""}
    with pytest.raises(CourseError, match=r'"CST", which may be.*c\.Exchange\.timezone'):
        take(desk, files)
    set_zone(desk, "Asia/Shanghai")
    take(desk, files)
    assert time(desk) == datetime(2026, 12, 12, 7)


def test_a_folder_for_another_assignment_is_left(desk):
    (desk.root / "source" / "ps2").mkdir()
    result = take(desk, {"s001/ps1/ps1.ipynb": "", "s002/ps2/ps2.ipynb": ""})
    assert (result.new, result.unmatched) == (["s001"], {"s002": "it is for another assignment"})


@pytest.mark.parametrize(
    ("name", "owners"),
    [
        ("Given1 Family1 1159.ipynb", []),
        ("ps1 Sep 10 2026 1159.ipynb", []),
        ("1159-77 - Team 1 - Sep 10, 2026 1159 PM/ps1.ipynb", []),
        ("Family2 1159 v 2.ipynb", ["s002"]),
        ("1159 final.ipynb", ["s002"]),
    ],
)
def test_a_number_in_a_plain_name_counts_only_where_it_is_an_id(desk, name, owners):
    result = take(desk, {name: "", "s008.ipynb": "", "s009.ipynb": ""}, NAMED)
    assert result.new == owners


@pytest.mark.parametrize(
    ("given", "restored"),
    [
        ("helper-0b9e2c1a-7f3d-4e5a-9c1b-2d3e4f5a6b7c.py", "helper.py"),
        ("helper (1)-2.py", "helper.py"),
        ("data-1.tar.gz", "data.tar.gz"),
        ("run-1-2.csv", "run-1.csv"),
    ],
)
def test_canvas_renamings_are_undone(desk, given, restored):
    take(desk, {"a_101_1_ps1.ipynb": "", f"a_101_2_{given}": "own"})
    assert work(desk)[f"101/ps1/{restored}"] == "own"


def test_of_two_helpers_neither_is_guessed(desk):
    result = take(desk, {"a_101_1_ps1.ipynb": "", "a_101_2_a-1.py": "1", "a_101_3_a-2.py": "2"})
    assert "101/ps1/a.py" not in work(desk)
    assert result.notes == ["101: handed in a-1.py and a-2.py: check which is meant."]


@pytest.mark.parametrize("word", ["Participant", "Teilnehmerin"])
def test_moodle_under_blind_marking_with_online_text(desk, word):
    files = {f"{word}_{n}_assignsubmission_file_ps1.ipynb": str(n) for n in (11, 12)}
    files[f"{word}_12_assignsubmission_onlinetext_onlinetext.html"] = "text"
    take(desk, files, TEAMS.replace("Group", "Marker"))
    assert work(desk) == {
        "participant-11/ps1/ps1.ipynb": "11",
        "participant-12/ps1/ps1.ipynb": "12",
        "participant-12/ps1/onlinetext.html": "text",
    }


@pytest.mark.parametrize("roster_comes_late", [False, True])
def test_a_moodle_team_is_its_members_and_not_the_participant_of_its_number(
    desk, roster_comes_late
):
    files = {"Team A_13_assignsubmission_file/ps1.ipynb": "team"}
    if roster_comes_late:
        desk.grade(*take(desk, files).new, 1)
    assert take(desk, files, TEAMS).new == ["participant-11", "participant-12"]
    for number in (11, 12):
        desk.grade(f"participant-{number}", 6)
    export_into(desk.course, "ps1", path := desk.file(TEAMS))
    assert path.read_text() == TEAMS.replace("Team_A,", "Team_A,6")


def test_a_moodle_team_needs_the_worksheet_in_the_same_command(desk):
    import_roster(desk.course, desk.file(TEAMS))
    result = take(desk, {"Team A_13_assignsubmission_file/ps1.ipynb": ""})
    assert "worksheet as --roster" in result.unmatched["Team A_13"]


def test_moodle_drafts_are_named(desk):
    text = desk.moodle.replace("No submission", "Draft (not submitted)")
    assert import_roster(desk.course, desk.file(text)).notes[0].endswith(": Given3 Family3.")
