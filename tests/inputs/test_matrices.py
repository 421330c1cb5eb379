"""Matrix and sample files as other programs save them."""

import io
import re

import numpy as np
import pytest
from reading_support import read_correlation, read_samples

from lpcsweep.errors import InputError
from lpcsweep.inputs.matrices import read_weights

pytestmark = pytest.mark.filterwarnings("error")

C = [[1, 0.5, -0.25], [0.5, 2, 0.125], [-0.25, 0.125, 3]]
SAMPLES = [[0.5, 1.5, -2.5], [-1.5, 0.25, 0.75], [2.5, -0.5, 1.25], [0.75, 3.5, 0.5], [1.5, 2, 4.5]]
XYZ = ("x", "y", "z")


@pytest.fixture
def save(tmp_path):
    def write(content, encoding="utf-8"):
        path = tmp_path / "m.csv"
        if isinstance(content, np.ndarray):
            np.save(stream := io.BytesIO(), content)
            content = stream.getvalue()
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write


# What stands above the numbers; a row, of its letter, two numberings and values; the labels.
STYLES = {
    "plain": ("", "{3},{4},{5}", ()),
    "tabs": ("", "{3}\t{4}\t{5}\t", ()),
    "matlab ascii": ("% made by save\n", "   {3:.7e}  {4:.7e}  {5:.7e}", ()),
    "matlab display": ("C =\n\n", "    {3:.4f}   {4:.4f}   {5:.4f}", ()),
    "numpy header": ("# x y z\n", "{3} {4} {5}  # a note, 1", ()),
    "pandas": (",0,1,2\n", "{1},{3:f},{4:f},{5:f}", ()),
    "pandas named": (",x,y,z\n", "{0},{3},{4},{5}", XYZ),
    "pandas no index": ("0,1,2\n", "{3:f},{4:f},{5:f}", ()),
    "pandas no header": ("", "{1},{3},{4},{5}", ()),
    "pandas saved twice": ("Unnamed: 0,x,y,z\n", "{1},{3},{4},{5}", XYZ),
    "pandas print": ("    0    1    2\n", "{1}  {3} {4} {5}", ()),
    "pandas named index": ("    x    y    z\nunit\n", "{0}  {3} {4} {5}", XYZ),
    "r csv": ('"","x","y","z"\n', '"{2}",{3},{4},{5}', XYZ),
    "r table": ('"x" "y" "z"\n', '"{2}" {3} {4} {5}', XYZ),
    "r print": ("     [,1] [,2] [,3]\n", "[{2},] {3} {4} {5}", ()),
    "sheet": ("Mouse 4,,,,\nRate,1000,,,\n,,,,\n,x,y,z,\n", ",{3},{4},{5},\n,,,,", XYZ),
    "sheet labelled": ("Mouse,4\nRate,1000\nunit,x,y,z\n", "{0},{3},{4},{5}", XYZ),
    "title with numbers": ("Session 3 of 2024\n", "{3} {4} {5}", ()),
    "title with commas": ("Mouse 4, day 2\n\n", "{3};{4};{5}", ()),
    "units row": ("x,y,z\nmV,mV,mV\n", "{3},{4},{5}", XYZ),
    "no units row": ("x,y,z\n-,-,-\n", "{3},{4},{5}", XYZ),
    "r table with notes": ("x,y,z,note,\n", '"{2}",{3},{4},{5},ok', XYZ),
    "notes": ("x,y,z,note\n", "{3},{4},{5},checked", XYZ),
    "sep line": ("sep=;\nx;y;z\n", '"{3}";"{4}";"{5}"', XYZ),
    "markdown": ("| x | y | z |\n|---|---|---|\n", "| {3} | {4} | {5} |", XYZ),
    "two-line label": ('"x\n1",y,"z, 2"\n', "{3},{4},{5}", ("x 1", "y", "z, 2")),
}


def styled(style, values):
    above, row, labels = STYLES[style]
    rows = (row.format("xyzuv"[i], i, i + 1, *cells) for i, cells in enumerate(values))
    return above + "\n".join(rows) + "\n", labels


@pytest.mark.parametrize("style", STYLES)
def test_each_style_gives_the_clean_matrix(save, style):
    text, labels = styled(style, C)
    found, names = read_correlation(save(text))
    assert (found.tolist(), names) == (C, labels)


@pytest.mark.parametrize("style", [style for style in STYLES if style != "pandas no header"])
def test_each_style_gives_pearsons_matrix_of_the_samples(save, style):
    text, labels = styled(style, SAMPLES)
    found, names = read_samples(save(text))
    np.testing.assert_allclose(found, np.corrcoef(SAMPLES, rowvar=False), atol=1e-15)
    assert names == labels


@pytest.mark.parametrize(
    "text",
    [
        "1;0,5;-0,25\n0,5;2;0,125\n-0,25;0,125;3",
        "1\t0,5\t-0,25\r0,5\t2\t0,125\r-0,25\t0,125\t3",
        "1 0,5 \u22120,25\n0,5\xa02 0,125\n\u22120,25 0,125 3\nSource: our lab",
        '1,"0,5","-0,25"\n"0,5",2,"0,125"\n"-0,25","0,125",3',
        "1D0 .5 -2.5D-1\n+.5 2. .125\n-.25 .125 3",
        "C = [1 0.5 -0.25; 0.5 2 0.125; -0.25 0.125 3];",
        str(C),
        str(np.array(C)),
    ],
)
def test_other_spellings_of_numbers_give_the_clean_matrix(save, text):
    assert read_correlation(save(text))[0].tolist() == C


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_labels_survive_each_encoding(save, encoding):
    path = save("Zürich\tµ\r\n1\t0\r\n0\t1\r\n", encoding)
    assert read_correlation(path)[1] == ("Zürich", "µ")


def test_labels_lose_control_characters_and_nothing_else(save):
    path = save("\x1b[31m[b]$x$\x07,=1+1\u202e\n1,0\n0,1")
    assert read_correlation(path)[1] == ("[b]$x$", "=1+1")


def test_weights_are_not_transposed_nor_taken_for_numbering(save):
    assert read_weights(save("0,1\n1,0"))[0].tolist() == [[0, 1], [1, 0]]
    assert read_weights(save("0 1 2\n1 0 4\n2 5 0"))[0].tolist() == [
        [0, 1, 2],
        [1, 0, 4],
        [2, 5, 0],
    ]


def test_npy_files_are_read_in_any_order_and_real_type(save):
    assert read_correlation(save(np.array(C, dtype=">f4", order="F")))[0].tolist() == C
    counts = np.random.default_rng(2).integers(0, 200, (50, 4), dtype=np.uint8)
    np.testing.assert_allclose(read_samples(save(counts))[0], np.corrcoef(counts.T), atol=1e-15)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_estimate_does_not_depend_on_the_unit_of_measure(save, scale):
    found, _ = read_samples(save(scale * np.array(SAMPLES)))
    np.testing.assert_allclose(found, np.corrcoef(SAMPLES, rowvar=False), atol=1e-15)


@pytest.mark.parametrize("header", ["Time (s),x,y,z", "t,1,2,3", ",0,1,2"])
def test_a_column_of_times_is_no_unit(save, header):
    rows = (f"{i / 10},{x},{y},{z}" for i, (x, y, z) in enumerate(SAMPLES))
    found, _ = read_samples(save("\n".join([header, *rows])))
    np.testing.assert_allclose(found, np.corrcoef(SAMPLES, rowvar=False), atol=1e-15)


def test_rounding_is_averaged_away():
    found = read_correlation([[1, 0.3333], [1 / 3, 1]])[0]
    assert found[0, 1] == found[1, 0] == pytest.approx((0.3333 + 1 / 3) / 2, rel=1e-15)


REST = "\n0.5,1.5\n-1.5,0.25\n2.5,-0.5\n0.75,3.5\n"
BAD = [
    (read_correlation, "", "no table of numbers"),
    (read_correlation, "1,0,0\n0,1,0", "not square: it has 2 rows and 3 columns"),
    (read_correlation, "1,0.5\n0.4,1", "row 1, column 2 is 0.5, but row 2, column 1 is 0.4"),
    (read_correlation, "1,2\n2,1", "not positive definite: its smallest eigenvalue is -1"),
    (read_correlation, "1,1\n1,1", "singular"),
    (read_correlation, "0,1\n1,1", "on its diagonal, row 1, column 1 is 0"),
    (read_correlation, "1e-300,1e300\n1e300,1e-300", "not positive definite"),
    (read_correlation, "1,0\n0,1e999", "row 2, column 2: the number is too large"),
    (read_correlation, ",0.5,0.2\n0.5,1,0.1\n0.2,0.1,1", "row 1, column 1: the value is missing"),
    (read_correlation, "NaN,0.5,0.2\n0.5,1,0.1\n0.2,0.1,1", "row 1, column 1: 'NaN'"),
    (read_correlation, "1\n0.5,1,0.1\n0.2,0.1,1", "row 1, column 2: the value is missing"),
    (read_correlation, "# note\n1,0\n\n0,1_0", "row 4, column 2: '1_0'"),
    (read_correlation, "1;0,5\n0.5;1", "row 1, column 2: '0,5' has a comma"),
    (read_correlation, "2,500\t1\n1\t2,500", "row 1, column 1: the ',' in '2,500' may mark"),
    (read_correlation, "2.500;1\n1;2.500", "decimals or thousands"),
    (read_correlation, "1.0e+03 *\n1 0\n0 1", "row 1: multiply"),
    (read_correlation, ",x,y\ny,2,1\nx,1,3", "row 2, column 1: this row is 'y'"),
    (read_correlation, b"PK\x03\x04", "truncated workbook"),
    (read_correlation, np.eye(1001, dtype=bool), "N must be from 2 to 1000, not 1001"),
    (read_correlation, np.eye(2) * 1j, "real numbers"),
    (read_correlation, np.ones(3), "two axes"),
    (read_correlation, np.array([[1, None]]), "pickled"),
    (read_correlation, np.full((2, 2), np.nan), "row 1, column 1 is nan; the diagonal must hold"),
    (read_correlation, b"\x93NUMPY\x01\x00", "truncated"),
    (read_correlation, "1," * 100_000, "1 rows and 100000 columns"),
    (read_correlation, "1,2\n" * 1001, "give it as --samples"),
    (read_weights, "1,2\n3,1", "subtract I"),
    (read_samples, "1.5,2.5,0.5\n0.5,0.25,3.5", "2 samples are too few for 3 units"),
    (read_samples, "x,y\n1,2\n3,2\n2,2", "unit 'y' never varies"),
    (read_samples, "#N/A,1.5" + REST, "row 1, column 1: '#N/A'"),
    (read_samples, "1.5,oops" + REST, "row 1, column 2: 'oops'"),
    (read_samples, ",x,y\na,0.5,oops\nb,1,2\nc,3,1\nd,2,5", "row 2, column 3: 'oops'"),
    (read_samples, "(1.5),(0.5)" + REST, "row 1, column 1: '(1.5)'"),
    (read_samples, "NA,NA" + REST, "row 1, column 1: 'NA'"),
    (read_samples, REST + "1.5", "row 6, column 2: the value is missing"),
    (read_samples, "101,205" + REST, "may be a header or a sample"),
    (read_samples, "0,1\n5,2\n3,7\n4,4", "may be a header or a sample"),
    (read_samples, "trial,x" + REST, "the column 'trial' may not be a unit"),
    (read_samples, "x,y,z" + REST.replace("5\n", "5,\n"), "the column 'z' has no values"),
    (read_samples, styled("pandas no header", SAMPLES)[0], "runs like a time or a counter"),
    (read_samples, "1,5,2,25\n3,05,1,5\n2,5,4,5", "row 2, column 1: '3,05' may be one number"),
    (read_samples, "1.5 mV,2,3\n2.5 mV,1,1\n0.5 mV,4,2", "'1.5 mV' may be a label or a value"),
    (read_samples, "a,1,2\nb,3,1\nc,2,5\nTotal,6,8", "row 4, column 1: 'Total' is no sample"),
]


@pytest.mark.parametrize(("read", "content", "cause"), BAD, ids=[cause for *_, cause in BAD])
def test_a_bad_or_ambiguous_file_gets_one_line_with_its_place_and_cause(save, read, content, cause):
    with pytest.raises(InputError, match=rf"\A.*m\.csv.*{re.escape(cause)}.*\Z"):
        read(save(content))
