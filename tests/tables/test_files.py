"""Both kinds of table, in every way of saving them."""

import csv
import io
import json

import pytest
from support import command_line, run

PARTS = [["name", "nominal (mm)", "+tol", "-tol"], ["bore", "25", "0.021", "0"], ["Maß b", "1250.5", "-0.007", "-0.02"]]
RUNS = [["L (m)", "L_err", "T", "note"], ["0.5", "0.001", "-1.42", "a, b"], ["1250.75", "0.25", "2", "Maß"]]


def written(rows, separator=",", **options):
    csv.writer(text := io.StringIO(), delimiter=separator, **{"lineterminator": "\n", **options}).writerows(rows)
    return text.getvalue()


def with_cells(rows, change):
    return [rows[0], *([change(cell) if cell[-1].isdigit() else cell for cell in row] for row in rows[1:])]


def with_commas(rows):
    return with_cells(rows, lambda cell: cell.replace(".", ","))


def with_units_row(rows):
    titles, units = zip(*(title.removesuffix(")").partition(" (")[::2] for title in rows[0]), strict=True)
    return [titles, units, *rows[1:]]


WAYS = {
    "clean": written,
    "tabs": lambda rows: written(rows, "\t"),
    "semicolons": lambda rows: written(rows, ";"),
    "decimal commas": lambda rows: written(with_commas(rows), ";"),
    "quoted decimal commas": lambda rows: written(with_commas(rows)),
    "decimal commas and tabs": lambda rows: written(with_commas(rows), "\t"),
    "thousands": lambda rows: written(with_cells(rows, lambda cell: cell.replace("1250", "1,250"))),
    "German thousands": lambda rows: written(with_cells(with_commas(rows), lambda c: c.replace("1250", "1.250")), ";"),
    "French thousands": lambda rows: written(
        with_cells(with_commas(rows), lambda c: c.replace("1250", "1\u202f250")), ";"
    ),
    "Swiss thousands": lambda rows: written(with_cells(rows, lambda cell: cell.replace("1250", "1'250")), ";"),
    "exponents": lambda rows: written(with_cells(rows, lambda cell: f"{float(cell):.6E}")),
    "a sep line": lambda rows: "sep=;\n" + written(rows, ";"),
    "all quoted": lambda rows: written(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: written([[f" {cell}\u00a0 " for cell in row] for row in rows]),
    "a Unicode minus": lambda rows: written(with_cells(rows, lambda cell: cell.replace("-", "−"))),
    "wide characters": lambda rows: written(rows).translate({ord(c): ord(c) + 0xFEE0 for c in "0123456789()"}),
    "a title": lambda rows: written([["Bench 2, rev. B"], [], ["Date", "2026-01-05"], *rows]),
    "empty rows": lambda rows: written([rows[0], [""] * 4, rows[1], [], *rows[2:], [""] * 4]),
    "empty columns": lambda rows: written([[*row, "", ""] for row in rows]),
    "a units row": lambda rows: written(with_units_row(rows)),
    "a row of dashes": lambda rows: written([rows[0], ["", "-", "-", "-"], *rows[1:]]),
    "CR LF": lambda rows: written(rows, lineterminator="\r\n"),
    "CR": lambda rows: written(rows, lineterminator="\r"),
    "no last line end": lambda rows: written(rows).rstrip(),
    **{
        name: lambda rows, name=name: written(rows).encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize("way", WAYS)
def test_a_list_of_quantities(saved, way):
    done = command_line("--exact", saved(WAYS[way](PARTS)), "-e", "bore; Maß_b")
    assert (done.stdout, done.stderr) == ("[25, 25.021]\n[1250.48, 1250.493]\n", "")


@pytest.mark.parametrize("way", WAYS)
def test_a_table_of_cases_and_its_output(saved, way):
    def results(file):
        done = command_line("--table", file, "--format", "json", "-e", "y = L*T; y")
        return [(each["row"], each["text"]) for each in map(json.loads, done.stdout.splitlines())]

    output = saved(command_line("--table", file := saved(WAYS[way](RUNS)), "-e", "y = L*T").stdout, "output.csv")
    assert results(file) == results(output) == [(1, "[-0.71142, -0.70858]"), (2, "[2501, 2502]")]
    assert command_line("--table", output, "-e", "y = L*T").stdout == output.read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("NAME,Value,±\nx,10,5%\n", "[9.5, 10.5]"),
        ("name,value,tol (ppm)\nx,10M,25\n", "[9999750, 10000250]"),
        ("name,value,plus,minus\nx,20,0.2,0.1\n", "[19.9, 20.2]"),
        ("name,value,min,max\nx,5,4,7\n", "[4, 7]"),
        ("name,value\nx,25 (+0.1/-0.05)\n", "[24.95, 25.1]"),
        ("name;value\nx;9,81(2)\n", "[9.79, 9.83]"),
        ("name,value,note\nx,4.7k\nk,2,a variable\n", "[4700, 4700]"),
    ],
)
def test_the_forms_of_a_list(saved, content, text):
    assert command_line("--exact", saved(content), "-e", "x").stdout == text + "\n"


@pytest.mark.parametrize(
    ("content", "place", "cause"),
    [
        ('name,value\nx,1\ny,"1,050"\n', "line 3, column 2", "ambiguous"),
        ("name,value\nx,1\ny,1,5\n", "line 3, column 3", "decimal comma"),
        ("name,value\nx,1\ny,sqrt(4)\n", "line 3, column 2", "'sqrt(4)'"),
        ("name,value\nx,1\ny,1; :quit\n", "line 3, column 2", "not one number"),
        ("name,value\nx,1\nx,2\n", "line 3, column 1", "line 2 too"),
        ("name,value,sigma\nx,1,0.1\n", "line 1, column 3", "looks like a tolerance"),
        ("name,value (mm),tol (µm)\nx,1,5\n", "line 1, column 3", "unit"),
        ("name,value,plus,minus\nx,1,0.2,-0.1\ny,1,0.2,0.1\n", "line 3, column 4", "no sign"),
        ("name,min,max\nx,1,2\ny,3,2\n", "line 3, column 3", "below"),
        ('name,value\nx,1\ny,"2\n', "line 3", "never closed"),
        ('name,value\nx,"1"5\n', "line 2", "closing quote"),
        ('name,value,note\nx,1,"6\ny,2,6"\n', "line 2", "whole row"),
        ("name,value\nx,1\n\nname,value,tol\ny,2,0.1\n", "line 2", "header is on line 4"),
        ("x,1,0.1\nname,value,tol\ny,2,0.1\n", "line 1", "header is on line 2"),
        ("name,value\nm,\ny,2\n", "line 2", "empty"),
        (f"name,value,note\nx,1,{'a' * 100_001}\n", "line 2", "100,000 characters"),
        (f"name,value\nx,1{',a' * 500_001}\n", "line 2", "1,000,000 characters"),
    ],
    ids=lambda each: each[:40],
)
def test_a_bad_list_names_its_place_and_cause_and_defines_nothing(saved, content, place, cause):
    done = command_line(saved(content), "-e", ":vars")
    assert done.returncode == 1 and place in done.stderr and cause in done.stderr and "none yet" in done.stdout


def test_an_empty_tolerance_is_pointed_out(saved):
    done = command_line(saved("name,value,tol\nx,1,\n"), "-e", "x")
    assert done.stdout == "[1, 1]\n" and "the tolerance of x is empty" in done.stderr


@pytest.mark.parametrize(
    ("content", "program", "output"),
    [
        ("a;a_tol\n1,5;10%\n", "b = 2*a", "a;a_tol;b_lo;b_hi\n1,5;10%;2,7;3,3\n"),
        ("a_min,a_max\n1,3\n", "a > 0; wid(a); class(a)", "a_min,a_max,a > 0,wid(a),class(a)\n1,3,true,2,POSITIVE1\n"),
        ("a,b\n1,2\n", "a = a + b", "a_lo,a_hi,b\n3,3,2\n"),
        ("a,a_err\n1,0.5\n", "a", "a,a_err,a_lo,a_hi\n1,0.5,0.5,1.5\n"),
        ("a,b\n-1,=A1\n-2\n", "sqrt(a)", "a,b,sqrt(a)_lo,sqrt(a)_hi\n-1,'=A1,,\n-2,,,\n"),
        ("a\n1\n", "-a", "a,'-a_lo,'-a_hi\n1,-1,-1\n"),
        ("e,k\n4.7k,2\n", "e*k", "e,k,e*k_lo,e*k_hi\n4.7k,2,9400,9400\n"),
        ("a\n1\n2\n", "n = 0\n:repeat 3 n += a", "a,n_lo,n_hi\n1,3,3\n2,6,6\n"),
    ],
)
def test_the_columns_of_the_output(saved, content, program, output):
    done = command_line("--table", saved(content), "-e", program)
    assert (done.stdout, done.returncode) == (output, 0)


def test_a_row_that_fails_leaves_the_others(saved):
    done = command_line("--table", saved("a,b\n1,2\nten,3\n4,5\n"), "-e", "c = a + b", "--format", "short")
    assert (done.stdout, done.returncode) == ("a,b,c\n1,2,3\nten,3,\n4,5,9\n", 1)
    assert "line 3, column 1 (a): 'ten'" in done.stderr


def test_two_columns_cannot_get_one_name(saved):
    done = command_line("--table", saved("V ref,V_ref (V)\n1,2\n"), "-e", "V_ref")
    assert done.returncode == 1 and "line 1, column 2" in done.stderr and not done.stdout


@pytest.mark.parametrize("program", ["y = a/b + 0.1", "y = sqrt(a)*pi; z = y - b^2", "t = a^0.5; t/b; floor(a); -b"])
@pytest.mark.parametrize("precision", ["half", "double"])
def test_the_short_cut_for_plain_formulas_changes_nothing(saved, program, precision):
    file = saved("a,a_err,b\n0.1,0.05,3\n2,3,0\n1e-7,0,1e5\n4.7k,5%,[1;2]\n1e400,1,-0.5\n7,0.25,x\n")
    quick, usual = (
        command_line("--table", file, "-p", precision, "--format", "json", "-e", program, "-e", more)
        for more in ("", "assert true")
    )
    assert quick.stdout == usual.stdout != ""


def test_standard_input_and_utf_8_output():
    done = run("--table", "-", "-e", "Maß*2", stdin="Maß\n2\n".encode("cp1252"), env={"PYTHONIOENCODING": "cp437"})
    assert done.stdout == "Maß,Maß*2_lo,Maß*2_hi\n2,4,4\n"


def test_a_drawn_table_keeps_its_text_as_text(saved):
    drawn = command_line("--table", saved("a,note\n1,[bold]\x1b[31m\n"), "--format", "rich", "-e", "a + 1").stdout
    assert "│ [bold]\\x1b[31m │ 2 " in drawn
