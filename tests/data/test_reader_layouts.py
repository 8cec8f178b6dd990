"""Small files in which a careless reader would return wrong prices without a word."""

import openpyxl
import pandas as pd
import pytest

import comovelib as cl


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "f.csv").write_text(text.replace(" | ", "\n"))
        return cl.read_prices(tmp_path / "f.csv")

    return run


TWO = " | 2020-03-13,10.1,20.1 | 2020-03-16,10.2,20.2"
FOUR = " | 2020-03-13,10.1,20.1,5,6 | 2020-03-16,10.2,20.2,7,8"
A, B = [10.1, 10.2], [20.1, 20.2]
READ = [
    ("Datum;Kurs | 13.03.2020 17:30;10,1 | 16.03.2020 17:30;10,2", {"f": A}),
    (
        "Date\tClose | 3/13/2020 16:00:00\t2,711.02 | 3/16/2020 16:00:00\t2,386.13",
        {"f": [2711.02, 2386.13]},
    ),
    ("Date,A,Date,B | 20200313,10.1,20200313,20.1 | 20200316,10.2,20200316,20.2", {"A": A, "B": B}),
    ("Date,Close_A,Close_B,Volume_A,Volume_B" + FOUR, {"A": A, "B": B}),
    ("""Date,"('Close', 'A')","('Close', 'B')\"""" + TWO, {"A": A, "B": B}),
    (
        "Price,Date,Close,Close | Ticker,,A,B | 0,2020-03-13,10.1,20.1 | 1,2020-03-16,10.2,20.2",
        {"A": A, "B": B},
    ),
    ("Unnamed: 0,Date,A | 0,2020-03-13,10.1 | 1,2020-03-16,10.2", {"A": A}),
    (",A,B | ,Last Price,Last Price | Dates,PX_LAST,PX_LAST" + TWO, {"A": A, "B": B}),
    ("Name,First,Second | Code,A,B | CURRENCY,E,E" + TWO, {"A": A, "B": B}),
    ("Date,A,B | ,USD,EUR" + TWO, {"A": A, "B": B}),
    ("date,1. open,4. close" + TWO, {"f": B}),
    ("Date,USD High,USD Low" + TWO, {"USD High": A, "USD Low": B}),
    ("Date,Last,Close" + TWO, {"f": B}),
    ("Date,NAV,Volume" + TWO, {"f": A}),
    (
        "Date,Open,Close Close price adjusted for splits."
        + TWO
        + " | 2020-03-16,0.7 Dividend,0.7 Dividend",
        {"f": B},
    ),
    (",0 | 2020-03-13,10.1 | 2020-03-16,10.2", {"f": A}),
    (
        "Date,Code,Close | 2020-03-13,7203,10.1 | 2020-03-16,7203,10.2 | "
        "2020-03-17,6758,20.1 | 2020-03-18,6758,20.2",
        {"7203": A, "6758": B},
    ),
]


@pytest.mark.parametrize(("text", "expected"), READ)
def test_is_read(read, text, expected):
    assert {name: list(prices.dropna()) for name, prices in read(text).items()} == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,A,B | 2020-03-19,1.1,2.1 | total,1.2,2.2 | 2020-03-23,1.3,2.3", "row 3"),
        ("Date,A | 2020-03-13,10.1 | Date,B | 2020-03-17,20.1", "second table"),
    ],
)
def test_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Growth,Value" + TWO, "'Growth' stands beside"),
        ("Date,A,B | 2020-03-13,10.1, | 2020-03-16,10.2,", "'B' is empty"),
        (
            "date,ticker,close,adj close | 2020-03-13,A,10.1,9.1 | 2020-03-13,B,20.1,",
            "B has no price",
        ),
    ],
)
def test_says_what_it_left_out(read, text, message):
    with pytest.warns(cl.DataWarning, match=message):
        read(text)


def test_two_digit_years_are_not_put_in_the_future(read):
    assert list(read("Date,Close | 31/12/18,1.1 | 31/12/19,1.2").index.year) == [2018, 2019]


def test_warns_where_days_of_a_month_could_be_years(read, tmp_path):
    with pytest.warns(cl.DataWarning, match="days of January 2001"):
        read("Date,Close | 01/01/18,1.1 | 01/01/19,1.2 | 01/01/20,1.3")
    assert list(cl.read_prices(tmp_path / "f.csv", dayfirst=True).index.year) == [2018, 2019, 2020]


def test_stacked_workbook_with_merged_dates(tmp_path):
    dates = pd.DatetimeIndex(["2020-03-13", "2020-03-16"], name="Date")
    prices = pd.DataFrame({"A": A, "B": B}, dates)
    prices.rename_axis(columns="Ticker").stack().rename("Close").to_excel(tmp_path / "f.xlsx")
    assert cl.read_prices(tmp_path / "f.xlsx").to_dict() == prices.to_dict()


@pytest.mark.filterwarnings("ignore:.*is empty")
@pytest.mark.parametrize("merges", [["D1:D3"], ["A2:A3", "A4:A5"]])
def test_other_merged_dates_are_not_spread(tmp_path, merges):
    book = openpyxl.Workbook()
    rows = [["Date", "Close"], ["2020-03-13", 10.1], [None, "(est.)"], ["2020-03-16", 10.2]]
    for row in rows:
        book.active.append(row)
    if merges == ["D1:D3"]:
        book.active["D1"], book.active["A3"], book.active["B3"] = "2020-04-01", "2020-03-13", 10.1
    for cells in merges:
        book.active.merge_cells(cells)
    book.save(tmp_path / "f.xlsx")
    assert cl.read_prices(tmp_path / "f.xlsx")["f"].tolist() == A
