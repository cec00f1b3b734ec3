"""Files laid out as agencies, instruments and R publish them. The numbers are made up."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from smoothsayer.tables.codes import likely_codes

R = Path(__file__).with_name("written_by_r")
X = np.arange(1.0, 13) + 1990
Y = np.round(300 + X % 7 + np.sin(X), 2)


def rows(form, y=Y):
    lines = (form.format(i=i, x=a, y=b) for i, (a, b) in enumerate(zip(X, y, strict=True), 1))
    return "\n".join(lines) + "\n"


NIST = """NIST/ITL StRD
Dataset Name:  Made-up           (Madeup.dat)

File Format:   ASCII
               Starting Values   (lines 41 to 42)
               Data              (lines 61 to 72)

Data:          1 Response Variable  (y = volume)
               1 Predictor Variable (x = pressure)
               12 Observations

Model:         2 Parameters (b1 and b2)
               y = b1*(1-exp[-b2*x])  +  e

        Start 1     Start 2           Parameter     Standard Deviation
  b1 =   500         250           2.3000000000E+02  2.7000000000E+00
  b2 =     0.0001      0.0005      5.5000000000E-04  7.2000000000E-06

Residual Sum of Squares:                    1.2000000000E-01
Degrees of Freedom:                                10
Number of Observations:                            12

Data:   y               x
"""
WRAPPED = """# Monthly means
#
#            decimal     monthly    de-season  #days  st.dev  unc. of
#             date       average     alized          of days  mon mean
"""
MET = """Somewhere
Location: 450000E 207000N, Lat 51.7 Lon -1.2, 63 metres amsl
Estimates have a * after them, and gaps are ---.
   yyyy  mm   tmax    tmin      af    rain     sun
              degC    degC    days      mm   hours
"""
GISS = "Year   Jan  Feb    J-D  Year\n"
SETTINGS = "".join(f"Setting {n}\t{n} nm\nGain\t{n}\n" for n in range(150))

# The text, and the columns that hold X and Y.
FILES = {
    "NOAA, wrapped labels": (
        WRAPPED + rows(" 1958 {i:4}   {x:.4f}      {y:.2f}      314.44     -1   -9.99   -0.99"),
        "3 4",
    ),
    "NOAA, yearly": (
        "# Notes\n#\n# year     mean      unc\n" + rows("  {x}   {y}  0.1"),
        "year mean",
    ),
    "NOAA, flasks": ("# data_fields: site year value\n" + rows("MLO {x} {y}"), "year value"),
    "NOAA, buoy": (
        "#YY   MM  PRES ATMP\n#yr   mo   hPa degC\n" + rows("{x:.0f}  01 {y:.2f} 12.0"),
        "YY PRES",
    ),
    "NOAA, index": (
        " 1991 2002\n" + rows(" {x:.0f} {y}" + " 0.5" * 11) + "  -99.99\n  An index\n from us\n",
        "1 2",
    ),
    "NOAA, settings": (
        "Title, January-December\nBase Period: 1901-2000\nMissing: -999\nYear,Value\n"
        + rows("{x:.0f},{y}"),
        "year value",
    ),
    "NSIDC": (
        "Year, Month,     Extent, Source\nYYYY,    MM, 10^6 sq km, see http://a/b\n"
        + rows("{x:.0f},    10,     {y}, a"),
        "year extent",
    ),
    "Scripps": (
        '" A note, in quotes "\n  Yr, Mn,  CO2,seasonally\n    ,   ,     ,  adjusted\n'
        "    ,   ,[ppm],     [ppm]\n" + rows("{x:.0f}, 01, {y}, 314.4"),
        "yr co2",
    ),
    "GISS, CSV": ("Land-Ocean: Means\nYear,Jan,D-N\n" + rows("{x:.0f},{y},***"), "year jan"),
    "GISS, text": (
        "   Index in 0.01 degrees   base period: 1951-1980\n\n             AnnMean\n"
        + GISS
        + rows("{x:.0f}  {y}  -24   ****  {x:.0f}").replace("\n1997", f"\n\n{GISS}1997")
        + f"{GISS}\nDivide by 100 to get degrees.\nExample --  Table Value :   40\n",
        "year jan",
    ),
    "GISS, graph": (
        "Index (C)\n---------\n\nYear No_Smoothing  Lowess(5)\n--------\n"
        + rows("{x:.0f}    {y:.2f}     -0.09"),
        "year no_smoothing",
    ),
    "SILSO, CSV": (rows("1749;01;{x:.3f}; {y}; -1.0;   -1;1"), "3 4"),
    "SILSO, provisional": (rows("1749 01 {x:.3f} {y}  13.1  1112")[:-1] + " *\n", "3 4"),
    "SILSO, mostly provisional": (
        rows("1749 01 {x:.3f} {y}  13.1  1112 *").replace(" *", "", 3),
        "3 4",
    ),
    "USGS": (
        "# 1 site\n#\nagency_cd\tsite_no\tyear\t149_00060\t149_00060_cd\n5s\t15s\t20d\t14n\t10s\n"
        + rows("USGS\t01646500\t{x:.0f}\t{y}\tA:e"),
        "year 149_00060",
    ),
    "NIST": (NIST + rows("      {y}E0      {x}E0"), "x y"),
    "Met Office": (
        MET
        + rows("   {x:.0f} {i:3}    8.4     2.7*      4  {y:6.2f}     ---")[:-1]
        + "  Provisional\nSite closed\n",
        "yyyy rain",
    ),
    "Met Office, estimates": (
        MET + rows("   {x:.0f} {i:3}    8.4     2.7       4  {y:6.2f}*   55.1#  Provisional"),
        "1 6",
    ),
    "Met Office, part of a year": (
        "year    jan    feb    win\n"
        + rows("{x:.0f} {y:6.2f}    1.5    2.5")[:-11]
        + "       2.5\n",
        "year jan",
    ),
    "JASCO": (
        "TITLE\t\nDATE\t24/01/05\nFIRSTX\t1991.0\nNPOINTS\t12\nXYDATA\n"
        + rows("{x}\t{y}")
        + f"\n##### Extended Information\n[Comments]\n{SETTINGS}",
        "1 2",
    ),
    "JCAMP": ("##TITLE=a\n##XYPOINTS=(XY..XY)\n" + rows("{x}, {y}") + "##END=\n", "1 2"),
    "spectrometer": (
        "Pixels: 12\n>>>>>Begin Spectral Data<<<<<\n" + rows("{x}\t{y}") + ">>>>>End<<<<<\n",
        "1 2",
    ),
    "Cary": (
        "Sample 1,,\nWavelength (nm),Abs,\n"
        + rows("{x},{y},")
        + "\nSample 1,\nCollection Time: 1/5/2024 10:00:00,\nScan Rate (nm/min)  600.000,\n",
        "wavelength abs",
    ),
    "LabVIEW": (
        "Channels\t1\t\nSamples\t12\t\n***End_of_Header***\t\t\nX_Value\tVolts\tComment\n"
        + rows("{x}\t{y}"),
        "x_value volts",
    ),
    "Campbell": (
        '"TOA5","st","CR1000","1","a","b"\n"TIMESTAMP","RECORD","T_Avg"\n"TS","RN","Deg C"\n'
        '"","","Avg"\n' + rows('"2024-01-{i:02} 00:00:00",{x},{y}'),
        "record t_avg",
    ),
    "a column named #": ("#,t,v\n" + rows("{i},{x},{y}"), "t v"),
    "units after blanks": ("Level (m) Time (s)\n" + rows("{y} {x}"), "time level"),
    "an open quote in the title": ('"A title\nover "two lines\nt v\n' + rows("{x} {y}"), "t v"),
    "numbered footnotes": (
        "area,t,v\n" + rows("Somewhere,{x},{y}") + "\n1. As of 1996\n2. Less 3 of the isles\n",
        "t v",
    ),
    "settings without a gap": ("t\tv\n" + rows("{x}\t{y}") + "Gain\t5\n" * 2000, "t v"),
    "dates and settings": ("t,v,on\n" + rows("{x},{y},{i} Jan 2024") + f"\n{SETTINGS}", "t v"),
}


def columns_of(text):
    return {name: cells for name, *cells in zip(*csv.reader(io.StringIO(text)), strict=True)}


@pytest.mark.parametrize("case", FILES)
def test_a_published_layout(read, case):
    text, columns = FILES[case]
    table = read(text)
    for column, expected in zip(columns.split(), (X, Y), strict=True):
        assert_array_equal(table.numbers(column), expected)


@pytest.mark.parametrize("case", ["NIST", "units after blanks"])
def test_the_names_and_not_the_order_say_which_column_is_x(fit, case):
    _, out, err = fit("spline", "data.csv", "--lam", 0, text=FILES[case][0])
    assert_array_equal(np.array(columns_of(out)["fitted"], float).round(9), Y)
    assert f"starts {Y[0]}" in err


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (FILES["NOAA, wrapped labels"][0], "--x date --y average", "line 4 does not fit"),
        ("# t v\n" + rows("{i} {x} {y}"), "--x t --y v", "line 1 does not fit"),
        (
            "#      decimal  st.dev\n#       date    of days\n" + rows("1 {x} {y}"),
            "--x date --y days",
            "line 2 does not fit",
        ),
        ("# monthly   decimal\n# mean ppm  date\n" + rows("{y} {x} 1"), "--x date", "not fit"),
        ("y x sigma\n" + rows("{y} {x}"), "", "give --x and --y by number"),
        ("sea level year\n" + rows("{y} {x}"), "", "give --x and --y by number"),
        ("Depth, m,t,v\n" + rows("1,{x},{y}"), "--x t --y m", "4 names for 3 columns"),
        ("t\tv\n" + rows("{x}\t{y}\t0.1"), "", "give --row-names"),
        ("t,v\n" + rows("{i},{i},5"), "", "need quotes"),
        (
            "t v\n" + rows("{x} {y}") + "\nt v\n" + rows("{x} {y}"),
            "",
            "line 15: the header comes again",
        ),
        ("t v\n" + rows("{x} {y}") + "Next run\n" + rows("{i} 1 2"), "", "line 13: one table ends"),
        ("t v w\n" + rows("{x} {y} 1") + "2003   5\n", "--x t --y v", "line 14: 2 values"),
        ((R / "vector_csv.txt").read_text(), "--x x", "no column of numbers"),
    ],
)
def test_doubt_stops_the_fit(fit, text, options, said):
    status, _, err = fit("spline", "data.csv", *options.split(), text=text)
    assert status == 2
    assert said in err


def test_a_title_or_a_lone_name_over_two_columns(fit):
    for title, options in ("Level vs time", ()), ("v", ("--y", "v")):
        _, _, err = fit("spline", "data.csv", *options, text=f"{title}\n" + rows("{i} {y}"))
        assert "'column 2' against 'column 1'" in err


def test_options_for_row_names_and_a_footer(read):
    assert_array_equal(read("t\tv\n" + rows("7\t{x}\t{y}"), row_names=True).numbers("v"), Y)
    assert_array_equal(read("t,v\n" + rows("{x},{y}") + "\n1,2\n3\n\n", footer=3).numbers("v"), Y)
    with pytest.raises(ValueError, match="no data"):
        read("t,v\n1,2\n", footer=9)


V = [310.25, 311.5, np.nan, 313.75, 312, 315.5]


@pytest.mark.parametrize("path", sorted(R.glob("*.txt")), ids=lambda path: path.stem)
def test_files_written_by_r(fit, path):
    """R 4.2 wrote them, by write.R beside them. A spline without a penalty gives the data back."""
    status, out, err = fit("spline", path, "--lam", 0)
    assert status == 0, err
    columns = columns_of(out)
    assert_array_equal(np.round([float(cell or "nan") for cell in columns["fitted"]], 9), V)
    assert path.stem.startswith("vector") or "'v' against 't'" in err
    if "note" in columns:
        assert columns["note"] == ["12 #4 Main St", 'say "a b" now', "a\tb", " c ", "# d", "e, f"]


@pytest.mark.parametrize("cell", ['"12 #4 Main St"', "12 #4 Main St", '"12 # 4"', "12 # 4"])
def test_text_with_a_hash_is_kept(read, cell):
    assert read(f"x,y,addr\n1,1,a\n2,4,{cell}\n3,9,c\n4,9,d\n").text("addr")[1] == cell.strip('"')


@pytest.mark.parametrize("row", ["# 3,2,4", "%a,2,4", "// note", "--- ---"])
def test_no_line_among_the_data_goes_without_a_remark(read, remarks, row):
    read(f"id,x,y\n{row}\na,1,1\n{row}\nc,3,9\n")
    assert "4 skipped as commented out" in remarks[0]


@pytest.mark.parametrize(
    "code", ["-99.99", "-999", "-9999.0", "9999.9", "-1", "-999.25", "1e+20", "-32768", "99.99"]
)
def test_a_code_is_named_until_it_is_declared(fit, code):
    text = "t v\n" + rows("{x} {y}", [code, *Y[1:-1], code])
    status, _, err = fit("spline", "data.csv", "--lam", 1, text=text)
    assert status == 0
    assert f"{code} on lines 2, 13" in err
    assert f"--missing {code}" in err
    _, out, err = fit("spline", "data.csv", "--lam", 1, "--missing", float(code), "--missing", "M")
    first, *fitted, last = columns_of(out)["fitted"]
    assert (first, last) == ("", "")
    assert min(map(float, fitted)) > 299
    assert "--missing" not in err


def test_codes_may_be_words_or_have_commas(read):
    table = read("t;v\n1;Ice\n2;Ice\n3;-9,9\n4;***\n5;1,5\n", missing=("Ice", "-9,90"))
    assert_array_equal(table.numbers("v"), [np.nan] * 4 + [1.5])
    assert table.plain("v") == ["Ice", "Ice", "-9.9", "***", "1.5"]


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([-1, -1, 0, 3, 40, 250], [-1]),
        ([-9999, -999, 9999.9, 1, 2, 4], [-9999, -999, 9999.9]),
        ([-99, 0, 20, 300, 500], [-99]),
        ([-99.9, -99.9, -60, 0, 40], [-99.9]),
        ([-1, 0, 1, 2, 3, 4], []),
        ([-1, -1, 1, 1, 1, 1], []),
        ([-1, -1, -0.5, 0.2, 0.9], []),
        ([0, 0, 0, 5, 9, 30], []),
        (range(100), []),
        ([-500, 1, 2, 3, 4], []),
    ],
)
def test_what_looks_like_a_code(values, codes):
    assert sorted(likely_codes(np.array(values, float))) == codes


@pytest.mark.parametrize(
    ("names", "row", "date"),
    [
        ("year,doy", "2024,3", "2024-01-03"),
        ("a,b", "2024,366", "2024-12-31"),
        ("year,day", "2023,32.5", "2023-02-01T12"),
        ("year,month", "2024,3", "2024-03-01"),
        ("YY,MM,DD,hh", "2024,3,4,5", "2024-03-04T05"),
        ("YY,MM,DD,hh,mn", "2024,3,4,5,6", "2024-03-04T05:06"),
    ],
)
def test_dates_over_several_columns(read, names, row, date):
    table = read(f"{names}\n{row}\n")
    assert table.joined_dates(range(len(table.names)))[0] == np.datetime64(date)


@pytest.mark.parametrize(
    "text", ["y,doy\n2023,366", "y,doy\n2023,0", "y,week\n2023,2", "y,m\n2023,13"]
)
def test_impossible_joined_dates(read, text):
    with pytest.raises(ValueError, match="line 2"):
        read(text).joined_dates([0, 1])
