"""Daily and sub-daily series."""

import numpy as np
import pandas as pd
import pytest

from lqstats.readers import ReadError
from tests.readers.files import notes, only, pairs, read_text


def flows(start, end, step="D"):
    moments = pd.date_range(start, end, freq=step, inclusive="left")
    return pd.Series(np.random.default_rng(1).gamma(2, 9, moments.size).round(1), moments)


def written(series, header="date,q\n", style="%Y-%m-%d %H:%M,"):
    return header + "".join(f"{moment:{style}}{value}\n" for moment, value in series.items())


def by_year(series):
    return series.groupby(series.index.year).max().to_dict()


@pytest.mark.parametrize(
    ("header", "style", "step"),
    [
        ("date,q\n", "%d/%m/%Y,", "D"),
        ("date,q\n", "%m/%d/%Y,", "D"),
        ("Datum;q\n", "%d.%m.%y;", "D"),
        ("date,q\n", "%d-%b-%Y,", "D"),
        ("date\tq\n", "%A, %B %d, %Y\t", "D"),
        ("", "%Y%m%d,", "D"),
        ("file,kind,flow\nstation,name,Mill\ndata,first,1999-10-01\n", "%Y-%m-%d,", "D"),
        ("modified,time,q\n", "2024-05-06,%Y-%m-%d,", "D"),
        ("", "%d %b %Y ", "D"),
        ("", "%Y %m %d ", "D"),
        ("", "%m,%d,%Y,", "D"),
        ("Year,Month,Day,q\n", "%Y,%b,%d,", "D"),
        ("year,doy,q\n", "%Y,%j,", "D"),
        ("year,date,q\n", "%Y,%d/%m/%Y,", "D"),
        ("date,time,q\n", "%m/%d/%Y,%H:%M,", "6h"),
        ("t,q\n", "%m/%d/%Y %I:%M:%S %p,", "6h"),
        ("time,q\n", "%Y-%m-%dT%H:%M:%S+01:00,", "6h"),
        ("datum,q\n", "%Y%m%d%H,", "6h"),
        ("year,month,day,hour,q\n", "%Y,%m,%d,%H,", "6h"),
        ("", "%Y %m %d %H ", "6h"),
        ("date,q\n", "%Y-%m,", "MS"),
        ("year,month,q\n", "%Y,%m,", "MS"),
    ],
)
def test_spellings_of_time(header, style, step):
    series = flows("1999-10-01", "2002-01-01", step)
    record = only(written(series, header, style))
    assert pairs(record) == by_year(series["2000":])
    assert "under 90% complete: 1999 (25" in notes(record)


@pytest.mark.parametrize("header", ["date,q\n", ""])
def test_spreadsheet_day_numbers(header):
    series = flows("2000-01-01", "2001-01-01")
    text = header + "".join(f"{36526 + n},{value}\n" for n, value in enumerate(series))
    assert pairs(only(text, completeness=1)) == {2000: series.max()}


@pytest.mark.parametrize("year_start", [10, "10", "oct", "October"])
def test_water_years_are_named_by_their_end(year_start):
    series = flows("1999-10-01", "2001-10-01")
    series["2000-09-30"], series["2000-10-01"] = 500, 600
    record = only(written(series), year_start=year_start, completeness=1)
    assert pairs(record) == {2000: 500, 2001: 600}


@pytest.mark.parametrize(("gap", "years"), [(36, [2001, 2002]), (37, [2002])])
@pytest.mark.parametrize("as_marks", [False, True])
def test_threshold(gap, years, as_marks):
    series = flows("2001-01-01", "2003-01-01")
    series["2001-12-31"] = 777
    series.iloc[:gap] = -999
    text = written(series if as_marks else series.iloc[gap:])
    assert only(text).years.tolist() == years
    assert ("777 in 2001, is in a year that was left out" in notes(only(text))) == (gap == 37)
    assert pairs(only(text, completeness=0.8))[2001] == 777


def test_a_year_of_one_reading_a_day_is_not_complete_in_an_hourly_record():
    series = pd.concat([flows("2000", "2001"), flows("2001", "2002", "h")])
    assert only(written(series)).years.tolist() == [2001]


def test_a_logger_that_gets_faster_stays_complete():
    series = pd.concat([flows("2000", "2000-09", "h"), flows("2000-09", "2001", "15min")])
    assert pairs(only(written(series), completeness=0.99)) == {2000: series.max()}


def test_repeated_hour_of_a_clock_change():
    text = written(flows("2000", "2001", "h")) + "2000-10-29 01:00,900\n"
    assert pairs(only(text)) == {2000: 900}
    assert "date is repeated: line 8786" in notes(only(text))


def test_repeated_day():
    text = written(flows("2000", "2001")) + "2000-01-02,900\n"
    with pytest.raises(ReadError, match="line 368: the date of line 3 is repeated"):
        read_text(text)
    assert pairs(only(text, repeated_years="max")) == {2000: 900}


def test_daily_values_without_dates_are_pointed_out():
    text = "\n".join(map(str, flows("2000", "2001")))
    assert "all 366 values count as annual" in notes(only(text))


def test_no_complete_year():
    with pytest.raises(ReadError, match=r"2001, has 49\.5%.*--completeness 0\.49"):
        read_text(written(flows("2001-01", "2001-07")))


def test_years_without_any_value_are_listed():
    series = pd.concat([flows("2000", "2001"), flows("2003", "2004")])
    assert "No values in 2001-2002." in only(written(series)).notes


def test_annual_peaks_of_many_stations_keep_their_own_years():
    rows = [f"S{n},{1951 + y},{1950 + y}-11-{n + 1:02},{n + y}\n" for y in (0, 1) for n in range(9)]
    assert pairs(read_text("station,year,date,q\n" + "".join(rows))["S3"]) == {1951: 3, 1952: 4}


def test_usgs_sites_with_columns_of_their_own():
    def site(number, column, series):
        header = (
            f"# Site {number}\nagency_cd\tsite_no\tdatetime\t{column}\t{column}_cd\n"
            "5s\t15s\t20d\t14n\t10s\n"
        )
        return written(series, header, f"USGS\t{number}\t%Y-%m-%d\t")

    first, second = flows("2000", "2001").astype(object), flows("2001", "2003")
    first.iloc[0] = "Ice"
    text = site("01000001", "7_00060_00003", first) + site("01000002", "9_00065_00001", second)
    records = read_text(text + site("01000003", "5_00060_00003", second[:9]))
    assert pairs(records["01000001"]) == {2000: first.iloc[1:].max()}
    assert "('Ice'): 1 reading" in notes(records["01000001"])
    assert pairs(records["01000002"]) == by_year(second)
    assert [record.unit for record in records.values()] == ["ft³/s", "ft", None]
    assert "90% complete" in records["01000003"].error
    assert list(read_text(text, "01000002")) == list(read_text(text, "9_00065_00001"))
