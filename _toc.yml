format: jb-book
root: book/index
parts:
  - caption: Five methods
    chapters:
      - file: book/01-comovement-box
  - caption: Reference
    chapters:
      - file: book/scorecard
      - file: book/reference/api
      - file: book/reference/data
      - file: book/reference/performance
