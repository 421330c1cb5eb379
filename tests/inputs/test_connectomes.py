"""Masks and lists of connections as they are published, matched to a recording by its labels."""

import logging
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse

import lpcsweep
from lpcsweep.errors import InputError
from lpcsweep.inputs.config.load import config_from_mapping
from lpcsweep.inputs.config.point import read_point

pytestmark = pytest.mark.filterwarnings("error")

DATA = Path(__file__).parents[1] / "data" / "inputs"
REC = pd.read_csv(DATA / "rec.csv")
UNITS = list(REC.columns)
MASK = [[0, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1], [1, 1, 0, 0]]
TABLE = pd.DataFrame(MASK, UNITS, UNITS)
EDGES = [(UNITS[j], UNITS[i]) for i, j in np.argwhere(MASK)]


def wired(rule, samples=REC, key="mask", **keys):
    wiring = read_point({"samples": samples, key: rule, "T": 3, **keys}).settings.wiring
    return wiring.keys()[key]


def listing(header, row, edges=EDGES):
    rows = (row.format(*edge, k, k + 1) for k, edge in enumerate(edges))
    return "\n".join([header, *rows]) + "\n"


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "rule.csv").write_text(text, encoding)
        return tmp_path / "rule.csv"

    return write


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("mask.csv", {}),
        ("mask_case.csv", {}),
        ("mask_order.csv", {}),
        ("edges.csv", {}),
        ("edges.csv", {"transpose_rules": True}),  # its header has the last word
        ("connectome.xlsx::adult", {"transpose_rules": True}),
    ],
)
def test_each_file_gives_the_same_mask(name, keys):
    assert wired(DATA / name, **keys) == MASK


def test_numbers_are_labels_too_in_either_file():
    order = np.ix_([0, 3, 2, 1], [0, 3, 2, 1])
    found = wired(DATA / "mask_numbers.csv", DATA / "rec_numbers.csv")
    assert found == np.array(MASK)[order].tolist()
    shuffled = pd.DataFrame(found, [1, 4, 3, 2], [1, 4, 3, 2])
    assert wired(shuffled, REC.set_axis([1, 2, 3, 4], axis=1)) == MASK
    assert wired(pd.DataFrame(MASK), REC.set_axis([1, 2, 5, 7], axis=1)) == MASK


def test_the_mask_reaches_the_result():
    keys = {"samples": DATA / "rec.csv", "T": 3, "workers": 1}
    assert lpcsweep.solve(mask=DATA / "edges.csv", **keys).F == pytest.approx(3.699818, abs=1e-6)
    both = lpcsweep.solve(mask=DATA / "mask_upper.csv", undirected=True, **keys)
    assert both.F == pytest.approx(3.779033, abs=1e-6)


BLANKS = TABLE.where(TABLE > 0)
SAVED = {
    "blanks": BLANKS.to_csv(),
    "counts and NA": (BLANKS * 12).to_csv(na_rep="NA", sep=";", decimal=","),
    "title and notes": f"Adult, 2 animals\n\n{BLANKS.to_csv()}\nFrom our own tracing",
    "no corner": BLANKS.to_csv(index_label=False, sep="\t"),
    "further units": BLANKS.reindex(["Z", *UNITS[::-1]], columns=[*UNITS, "gut", "Y"]).to_csv(),
    "groups": ",,eye,,brain,\n" + BLANKS.set_index([["a", "", "b", ""], UNITS]).to_csv(),
    "tabs under a title": "Mouse 4, day 2\n" + BLANKS.to_csv(sep="\t"),
    "numbers for a header": BLANKS.to_csv(index=False, header=list("0123")),
    "header alone": BLANKS.to_csv(index=False),
    "row numbers": TABLE.iloc[::-1, ::-1].reset_index(drop=True).to_csv(),
    "bare": BLANKS.to_csv(index=False, header=False),
    "truth": (TABLE > 0).to_csv(sep=" "),
    "other names": TABLE.set_axis(list("abcd")).set_axis(list("abcd"), axis=1).to_csv(),
    "dressed names": TABLE.add_prefix("lh-").add_prefix("lh-", axis=0).to_csv(),
    "pre and post": listing("pre,post", "{0},{1}"),
    "receiver first": listing("Target;Source;Weight", "{1};{0};0,5"),
    "a comment for header": listing("# Directed graph\n# FromNodeId\tToNodeId", "{0}\t{1}"),
    "spaces": listing("Connections from V1 to MT\n\nfrom to", "{0}  {1}"),
    "pandas": listing(",pre_root_id,post_root_id,syn_count", "{2},{0},{1},7"),
    "R": listing('"from" "to"', '"{3}" "{0}" "{1}"'),
    "ids and types": listing("id_pre,id_post,type_pre,type_post", "{2},{3},{0},{1}"),
    "any case": listing("PRE|POST|Type", " {0} | {1} |gap\n||").lower() + "v1|MT|x\nSource: us",
    "every pair": TABLE.rename_axis(index="to", columns="from").stack().rename("n").to_csv(),
}


@pytest.mark.parametrize("kind", SAVED)
def test_each_way_of_saving_gives_the_same_mask(save, kind):
    assert wired(save(SAVED[kind])) == MASK


@pytest.mark.parametrize("labelled", [True, False])
def test_a_unit_without_connections_keeps_its_place(save, labelled):
    sparse = BLANKS.copy()
    sparse.loc["V1"] = sparse["MT"] = np.nan
    path = save(sparse.to_csv(index=labelled, header=labelled), "utf-16")
    assert wired(path) == sparse.notna().astype(int).to_numpy().tolist()


def test_sheets_frames_and_sparse_matrices_serve_too(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("list")
    for row in [["Our wiring"], [], ["Source", "Target"], *EDGES]:
        sheet.append(row)
    book.save(tmp_path / "a::b.xlsx")
    frame = pd.DataFrame(EDGES, columns=["pre", "post"])
    for rule in tmp_path / "a::b.xlsx", tmp_path / "a::b.xlsx::list", frame, BLANKS:
        assert wired(rule) == MASK
    assert wired(scipy.sparse.csr_array(MASK)) == MASK
    ids = {unit: 720575940600000001 + k for k, unit in enumerate(UNITS)}  # too long for a float
    assert wired(frame.map(ids.get), REC.rename(columns=ids)) == MASK


@pytest.mark.parametrize("start", [0, 1])
def test_a_list_of_numbers_counts_the_units(save, start):
    path = save(listing("source,target", "{0},{1}", np.argwhere(MASK)[:, ::-1] + start))
    assert wired(path) == wired(path, REC.to_numpy()) == MASK


def test_a_list_names_the_units_of_uniform_inputs(save):
    keys = {"mask": save("pre,post\na,b\nb,c\nc,a"), "excitatory": "b", "T": 1}
    rules = read_point({"N": 3, "c": 0.5, **keys}).settings.wiring.rules(3)
    assert rules.tolist() == [[2, 2, 1], [1, 2, 2], [2, -1, 2]]
    with pytest.raises(InputError, match="no labels to match"):
        read_point({"correlation": np.diag([1, 2, 3]), **keys})


def test_signs_come_as_lists_and_with_blanks(save):
    signs = [[0, -1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    assert wired(save("pre,post,weight,sign\nV2,V1,8,-1\nMT,LGN,9,+"), key="signs") == signs
    table = pd.DataFrame(signs, UNITS, UNITS).T.replace(0, np.nan)
    assert wired(save(table.to_csv()), key="signs", transpose_rules=True) == signs
    with pytest.raises(InputError, match="row 2: another row gives this connection the other"):
        wired(save("pre,post,sign\nV2,V1,-1\nV2,V1,1"), key="signs")


BOTH = "and the inputs' labels are 'V1', 'V2', 'LGN', 'MT'"
BAD = [
    ((DATA / "mask_prefix.csv").read_text(), f"'ctx-lh-LGN', 'ctx-lh-V2', {BOTH}"),
    (TABLE.to_csv().replace("MT", "MST"), f"its rows are 'V1', 'V2', 'LGN', 'MST', {BOTH}"),
    (TABLE.iloc[:3].to_csv(), "has no row for 'MT'"),
    (TABLE.iloc[[0, 1, 2, 3, 0]].to_csv(), "'V1' is repeated"),
    (TABLE.iloc[::-1].add_prefix("to ", axis=0).to_csv(), "in another order than its columns"),
    (TABLE.to_csv().replace("V2,1,0,1,0", "V2,1,1,0"), "row 3: this row has 4 cells"),
    (TABLE.to_csv().replace("V2,1,0", "V2,x,0"), "row 3, column 2: 'x' is not a finite"),
    (listing("Neuron 1,Neuron 2", "{0},{1}"), "says which unit sends"),
    (listing("", "{0},{1},5"), "says which unit sends"),
    (listing("pre,post", "{0},{1}").replace("MT", "MST"), "never names 'MT'"),
    (listing("pre,post", "lh-{0},lh-{1}"), "names none of the inputs' units"),
    (listing("pre,post", "{0},{1}") + "V1", "row 9, column 2: the name of the unit is missing"),
    (listing("pre,post,Anzahl", "{0},{1},{2}"), "row 2, column 3: it is unclear"),
    (listing("pre,post,weight", "{0},{1},1") + "V1,LGN,", "row 9, column 3: write a count"),
    (listing("pre post", "area {0} area {1}"), "says which unit sends"),
    ("pre,post\n1,2\n2,3", "may count from 0 or from 1"),
    ("pre,post\n", "lists none"),
    (",7,8,9\n7,0,1,0\n8,1,0,1\n9,1,0,0", "has none of the inputs' labels"),
    (listing("pre,post", "{0},{1}") + "V1.,LGN", "'V1.', which may be 'V1'"),
    (TABLE.to_csv().replace("V2,1,0", "V2,#REF!,0"), "row 3, column 2: 'REF!'"),
]


@pytest.mark.parametrize(("text", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_a_doubtful_rule_is_refused_with_its_cause(save, text, cause):
    with pytest.raises(InputError, match=rf"\A.*rule\.csv.*{re.escape(cause)}.*\Z"):
        wired(save(text))


def test_units_called_pre_and_post_make_no_list(save):
    names = ["pre-SMA", "post-SMA", "LGN", "MT"]
    path = save(pd.DataFrame(MASK, names, names).to_csv())
    assert wired(path, REC.set_axis(names, axis=1)) == wired(path, REC.to_numpy()) == MASK


def test_one_mask_cannot_serve_recordings_in_different_orders():
    keys = {"mask": DATA / "mask.csv", "T": 1}
    lower = REC.rename(columns=str.lower)
    assert config_from_mapping({"samples": [REC, lower], **keys}).settings.wiring.keys() == {
        "mask": MASK
    }
    with pytest.raises(InputError, match="differently"):
        config_from_mapping({"samples": [REC, REC.iloc[:, ::-1]], **keys})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            (DATA / "edges.csv").read_text(),
            "7 connections among 4 units, such as from LGN to V2 but not back; matched by label; "
            "'pre' sends to 'post'; left out 1 connection with a unit that is not among the inputs",
        ),
        (SAVED["other names"], "matched by position, as none of its labels"),
        (SAVED["further units"], "1 row for other units ('Z') and 2 columns for other units"),
        (TABLE.to_csv(index_label="from/to"), "give --transpose-rules"),
        ((DATA / "mask_upper.csv").read_text(), "the mask is feed-forward"),
    ],
)
def test_one_line_says_how_a_rule_was_read(save, caplog, text, words):
    caplog.set_level(logging.INFO)
    wired(save(text))
    assert words in caplog.messages[1]
    assert ("feed-forward" in caplog.messages[1]) == ("feed-forward" in words)
