import json

import pytest

from lssc.course.errors import CourseError
from lssc.course.lms.class_lists import read_class_list
from lssc.course.lms.gradebooks import open_gradebook
from lssc.course.lms.rosters import import_roster, known_ids

PLAIN = (
    "login,student number,last name,first name\ns001,00901,Family1,Élève\ns002,00902,Family2,X\n"
)


def students(desk):
    with open_gradebook(desk.course) as gradebook:
        return {x.id: (x.first_name, x.last_name, x.email) for x in gradebook.students}


def people(desk, content, *columns):
    listing = read_class_list(desk.file(content), columns)
    return [(x.name, *(value for _, value in x.ids)) for x in listing.people.values()]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(PLAIN.encode(x) for x in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        PLAIN.encode("mac_roman"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("\n", "\r").strip(),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Class list, autumn\n\n,,,\n" + PLAIN.replace("\ns002", "\n,,,\n\ns002") + "\n\n",
        PLAIN.replace(",", " ,\xa0").replace("login", '"LOGIN"'),
        PLAIN.replace("00901", '"=""00901"""').replace("00902", "'00902"),
        PLAIN.replace("É", "E\u0301"),
        PLAIN + "Total,,,\n***\n",
        PLAIN.replace("Family2", "Family2\0"),
    ],
    ids=lambda _: "",
)
def test_a_roster_is_read_as_people_save_it(desk, content):
    assert people(desk, content) == [
        ("Élève Family1", "s001", "00901"),
        ("X Family2", "s002", "00902"),
    ]


def test_one_stray_byte_costs_one_letter(desk):
    content = PLAIN.encode().replace(b"X", b"\xe9")
    assert [name for name, *_ in people(desk, content)] == ["Élève Family1", "\ufffd Family2"]
    listing = read_class_list(desk.file(content))
    assert "line 3" in listing.notes[0]
    assert listing.table.with_column(0, {}) == content


def test_a_guessed_code_page_is_stated(desk):
    text = "id;name\ns001;Студент первый\ns002;Студент второй\ns003;Студентка третья\n"
    listing = read_class_list(desk.file(text.encode("cp1251")))
    assert 'as cp1251, which gives the name "Студент первый"' in listing.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("id,name\n", "lists no student"),
        ("who,mark\nfirst,7\n", 'no column of student ids: line 1 holds "who, mark".*--roster-col'),
        ("Kennung,ps1\ns001,\ns002,\n", "no column of student ids"),
        ("EMPLID,Name\n", "lists no student"),
        (b"\xd0\xcf\x11\xe0", "old Excel workbook, or has a password"),
        ("id,name\ns001,A\nS001,B\n", '"S001" to two students, on lines 2 and 3'),
        ("id,name\n1.23457E+11,A\n", "line 2.*a spreadsheet has rounded"),
        ("name,id\nFamily1, Given1,s001\n", "line 2, has 3 cells but the header has 2"),
        ('id,name\ns001,"A\ns002,B\n', "line 2, opens a quote"),
        ("id\nélève1\n".encode("cp1252"), "line 2.*encoding"),
        (b"PK\x03\x04...", "workbook"),
        (b"\xff\xfea\x00b", "damaged"),
    ],
)
def test_an_ambiguous_roster_is_refused_with_its_cause(desk, content, cause):
    with pytest.raises(CourseError, match=cause):
        import_roster(desk.course, desk.file(content))
    assert known_ids(desk.course) == {} == students(desk)


def test_each_lms_gives_its_ids(desk):
    assert people(desk, desk.canvas)[1:] == [
        ("Élève Family2", "102", "00902", "s002"),
        ("Given3 Family3", "103", "00903", "s003"),
    ]
    assert people(desk, desk.moodle)[1] == ("Élève Family2", "12", "s002@example.edu")
    assert people(desk, desk.brightspace)[0] == ("", "00901", "s001")


@pytest.mark.parametrize(
    "header", ["Campus ID", "Student Num", "EMPLID", "Student #", "Reg. No.", "PUID", "Roll Number"]
)
def test_an_institutions_own_header_is_read(desk, header):
    rows = "00901,s001@example.edu,701,1,a@example.edu\n00902,s002@example.edu,702,2,b@example.edu"
    text = f"{header},University Email,Section ID,No.,Advisor Email\n{rows}"
    assert people(desk, text) == [("", f"0090{n}", f"s00{n}@example.edu") for n in (1, 2)]
    assert str(import_roster(desk.course, desk.file(text))).splitlines()[1:] == [
        f'Columns used: "{header}" (number), "University Email" (email).',
        'Columns left: "Section ID", "No.", "Advisor Email".',
    ]


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("s001\ns002\n", ("", "s001")),
        ("s001,Given1,Family1\ns002,GIVENID,Student\n", ("Given1 Family1", "s001")),
        ("s001,Givenid,Family1\ns002,Given2,Family2\n", ("Givenid Family1", "s001")),
        ("s001@example.edu\ns002@example.edu\n", ("", "s001@example.edu")),
        (
            "Class list\n\nGiven1,Family1,00901,8\nGiven2,Family2,00902,9\n",
            ("Given1 Family1", "00901"),
        ),
        (
            "00901;Given1 Family1;\n00902;Given2 Family2;s002@example.edu",
            ("Given1 Family1", "00901"),
        ),
        ("Contact,Year\ns001@example.edu,2\ns002@example.edu,2\n", ("", "s001@example.edu")),
    ],
)
def test_columns_with_no_known_header_are_told_by_what_they_hold(desk, content, first):
    found = people(desk, content)
    assert (len(found), found[0]) == (2, first)


def test_columns_can_be_chosen(desk):
    text = "id,Handle,Who\n1,first,Given1 Family1\n2,second,Given2 Family2\n"
    assert people(desk, text, "handle", "name=3")[0] == ("Given1 Family1", "first")
    assert people(desk, "first,7\nsecond,8\n", "1") == [("", "first"), ("", "second")]
    assert people(desk, "Kennung\ns001\n", "login=1") == [("", "s001")]
    assert people(desk, desk.canvas, "SIS User ID")[0] == ("Given1 Family1", "00901", "101")
    for choice, cause in {"9": 'no column "9".*2 "Handle"', "phone=1": "put one of id"}.items():
        with pytest.raises(CourseError, match=cause):
            people(desk, text, choice)


def test_the_commands_take_the_chosen_columns(desk, run):
    roster = desk.file("Handle,ps1\nfirst,\n")
    choice = ("--roster-column", "Handle")
    assert '"Handle" (id)' in run(
        "collect", "ps1", desk.zip({"first/ps1.ipynb": ""}), "--roster", roster, *choice
    )
    desk.grade("first", 6)
    run("export", "ps1", "--into", roster, *choice)
    assert roster.read_text() == "Handle,ps1\nfirst,6\n"


def test_an_exponent_that_kept_every_digit_and_a_formulas_error(desk):
    text = "id,email\n2.0260901E+07,\n#REF!,s002@example.edu\n"
    assert people(desk, text) == [("", "20260901"), ("", "s002@example.edu")]


def test_a_later_roster_merges_and_renames_nobody(desk):
    import_roster(desk.course, desk.file("email,number\ns001@example.edu,x\nold@example.edu,y\n"))
    import_roster(desk.course, desk.file("SID,E-mail\n00901,S001@example.edu\n"))
    assert import_roster(desk.course, desk.file(desk.canvas)).new == 2
    ids = known_ids(desk.course)
    assert set(ids) == {"s001@example.edu", "old@example.edu", "s002", "s003"}
    assert {"s001", "00901", "101", "s001@example.edu"} <= set(ids["s001@example.edu"])
    assert students(desk)["s001@example.edu"] == ("Given1", "Family1", "S001@example.edu")
    assert json.loads((desk.root / "roster.json").read_bytes())["format"] == 1
    assert not (desk.root / "gradebook.db").exists()


def test_students_from_before_the_roster_keep_their_ids(desk):
    for folder in ("00901/ps1", "S002/ps0", "102/ps1"):
        (desk.root / "submitted" / folder).mkdir(parents=True)
    with open_gradebook(desk.course) as gradebook:
        gradebook.add_student("third", lms_user_id="103")
    import_roster(desk.course, desk.file(desk.canvas))
    assert known_ids(desk.course) == {
        "00901": ("s001", "00901", "101"),
        "102": ("s002", "00902", "102"),
        "S002": ("s002", "00902", "102"),
        "third": ("s003", "00903", "103"),
    }


def test_lost_zeros_are_the_same_student_unless_both_are_listed(desk):
    import_roster(desk.course, desk.file("id\n007\n7\n0012\n"))
    import_roster(desk.course, desk.file("id\n7\n12\n"))
    assert known_ids(desk.course) == {"007": ("007",), "7": ("7",), "0012": ("12", "0012")}


def test_a_number_in_groups_is_known_both_ways(desk):
    import_roster(desk.course, desk.file("id\n20.260.901\n902.0\n"))
    assert known_ids(desk.course) == {"20260901": ("20260901", "20.260.901"), "902": ("902",)}


def test_one_students_canvas_id_is_not_anothers_number(desk):
    import_roster(desk.course, desk.file("id,name\n101,Given9 Family9\n"))
    import_roster(desk.course, desk.file(desk.canvas))
    assert known_ids(desk.course)["101"] == ("101",)


def test_a_row_with_the_ids_of_two_students_changes_nothing(desk):
    import_roster(desk.course, desk.file(desk.canvas))
    before = known_ids(desk.course)
    with pytest.raises(CourseError, match="line 2, has ids of both s001 and s002"):
        import_roster(desk.course, desk.file("login,sid\ns001,00902\n"))
    with pytest.raises(CourseError, match="another name and another login"):
        import_roster(desk.course, desk.file("login,sid,name\ns009,00902,Given9 Family9\n"))
    assert known_ids(desk.course) == before


def test_moodles_new_numbers_for_each_assignment_make_no_new_students(desk):
    hidden = desk.moodle.replace("@example.edu", "")
    import_roster(desk.course, desk.file(hidden))
    assert import_roster(desk.course, desk.file(hidden.replace("pant 1", "pant 5"))).new == 0


def test_an_id_cannot_name_a_path_or_a_classmates_folder(desk):
    import_roster(desk.course, desk.file("id\n../../x\nx\na*b+c\n"))
    assert list(known_ids(desk.course)) == ["x", "x-2", "a_b_c"]


@pytest.mark.parametrize(("text", "cause"), [('{"format": 2}', "upgrade"), ("{", "cannot be read")])
def test_a_remembered_roster_that_cannot_be_read_is_not_overwritten(desk, text, cause):
    (desk.root / "roster.json").write_text(text)
    with pytest.raises(CourseError, match=cause):
        import_roster(desk.course, desk.file(PLAIN))
    assert (desk.root / "roster.json").read_text() == text
