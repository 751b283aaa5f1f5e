format: jb-book
root: book/index
parts:
  - caption: Course
    chapters:
      - file: book/chapters/realization
  - caption: Manual
    chapters:
      - file: book/manual/students
      - file: book/manual/instructors
      - file: book/manual/checking
      - file: book/manual/problems
      - file: book/manual/authoring
      - file: book/manual/library
      - file: book/manual/display
      - file: book/manual/performance
      - file: book/manual/contributing
