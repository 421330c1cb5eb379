from dataclasses import replace
from inspect import signature

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from scipy.spatial import ConvexHull
from toy_results import (
    crowded,
    large,
    layered,
    named_matrices,
    results_of,
    transition,
    two_branches,
    unsure,
)

from lpcsweep.energies.squared.energy import Squared
from lpcsweep.errors import InputError
from lpcsweep.model.family import Blend
from lpcsweep.model.quantities import energy
from lpcsweep.model.wiring import Wiring
from lpcsweep.plots.colours import own_colour, phase_colours
from lpcsweep.plots.cuts import Cut
from lpcsweep.plots.figure import draw, save
from lpcsweep.plots.names import phase_label
from lpcsweep.plots.stability import stability_figure
from lpcsweep.results import Status
from lpcsweep.results.regions import region_numbers


@pytest.fixture(autouse=True)
def laid_out(request, monkeypatch):
    """Laying a figure out is most of its cost, so only the tests that name this fixture do it."""
    if "laid_out" not in signature(request.function).parameters:
        monkeypatch.setattr("lpcsweep.plots.figure.new_figure", lambda *size: Figure(size))


@pytest.fixture(scope="module")
def overview():
    return draw(results_of(layered()))


def pixels_at(figure, points):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    x, y = figure.axes[0].transData.transform(points).astype(int).T
    return np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255


def legend_of(figure):
    legends = [ax.get_legend() for ax in figure.axes if ax.get_legend()]
    return [text.get_text() for legend in legends for text in legend.get_texts()]


def data_place(ax, fraction):
    return (ax.transAxes - ax.transData).transform(fraction)


def test_a_region_is_one_even_colour_across_the_seams_of_its_patches(overview):
    across = np.column_stack([np.linspace(0.11, 0.89, 500), np.full(500, 0.023)])
    assert np.abs(pixels_at(overview, across) - to_rgb(own_colour("gamma3b"))).max() < 0.01


def test_a_phase_keeps_its_colour_among_other_phases():
    first = draw(results_of(layered(("beta2", "alpha"), (0.5,))))
    second = draw(results_of(layered(("beta2", "delta", "ideal gas"), (0.3, 0.9))))
    assert np.array_equal(*(pixels_at(figure, [(0.15, 0.025)]) for figure in (first, second)))


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_each_label_lies_inside_its_region(scale, overview, laid_out):
    (ax,) = (overview if scale == "log" else draw(results_of(layered()), scale=scale)).axes
    places = {label.get_text(): data_place(ax, label.xy) for label in ax.texts}
    heights = {text: T / (1.2 - c) for text, (c, T) in places.items()}
    assert ax.get_yscale() == scale
    assert heights[phase_label("gamma3b")] < 0.2 < heights[phase_label("beta2")] < 0.6
    assert heights[phase_label("alpha")] > 0.6


def test_a_thin_phase_gets_a_leader_line_that_ends_on_it(laid_out):
    (ax,) = draw(results_of(layered(("gamma3", "delta", "beta2"), (0.3, 0.303)))).axes
    (label,) = (label for label in ax.texts if label.get_text() == phase_label("delta"))
    c, T = data_place(ax, label.xy)
    assert label.arrow_patch is not None
    assert T / (1.2 - c) == pytest.approx(0.3015, rel=0.02)


def test_each_of_many_wordy_phases_has_a_number_that_the_legend_explains(laid_out):
    phases = [f"{k}e-{10 - k}i, {p} pairs on the floor" for k in range(1, 6) for p in range(2, 6)]
    figure = draw(results_of(layered(phases, np.geomspace(0.08, 1.2, 19))))
    written = {label.get_text() for label in figure.axes[0].texts}
    entries = [entry.split(": ") for entry in legend_of(figure)[:20]]
    assert [phase for _, phase in entries] == phases
    assert all(number in written or phase in written for number, phase in entries)


def test_a_crowded_plane_is_numbered_and_lists_its_largest_regions_in_a_small_legend(laid_out):
    sheet = crowded(60)
    figure = draw(results_of(sheet))
    (ax,), numbers = figure.axes, region_numbers(sheet)
    written = {label.get_text() for label in ax.texts}
    assert len(written & set(map(str, numbers.values()))) >= 0.9 * len(numbers)
    listed = [entry.replace("\n", " ").split(": ") for entry in legend_of(figure)]
    listed = {name: int(number) for number, name in listed if number.isdigit()}
    assert len(listed) > 10 and listed.items() < numbers.items()
    areas = {patch.phase: ConvexHull(patch.points).volume for patch in sheet.patches}
    rest = numbers.keys() - listed.keys()
    assert min(map(areas.get, listed)) > 0.95 * max(map(areas.get, rest))
    assert "largest of 60" in ax.get_legend().get_title().get_text()
    legend = ax.get_legend().get_window_extent()
    assert legend.width < 0.5 * ax.bbox.width and legend.height < ax.bbox.height
    (below,) = ax.artists
    assert [text.get_text() for text in below.get_texts()] == ["jump", "kink: zero weight"]


def test_a_zoom_keeps_the_colours_and_numbers_of_the_whole():
    sheet = crowded(60)
    colours, numbers = phase_colours(sheet), region_numbers(sheet)
    legend = draw(results_of(sheet), c_range=(0.4, 0.5), T_range=(1.1, 1.2)).axes[0].get_legend()
    fills = {
        text.get_text().replace("\n", " "): fill
        for text, fill in zip(legend.get_texts(), legend.get_patches(), strict=False)
    }
    wordy = {label: fill for label, fill in fills.items() if "inhibitory" in label}
    assert 2 < len(wordy) < 15
    for label, fill in wordy.items():
        number, name = label.split(": ")
        assert (int(number), fill.get_facecolor()[:3]) == (numbers[name], to_rgb(colours[name]))


def test_each_kind_of_boundary_has_its_own_line():
    causes = [("discontinuous", "branch crossing"), ("smooth", "unknown"), ("unresolved", "")]
    causes += [("continuous", cause) for cause in ("symmetry change", "floor", "zero weight")]
    sheet = layered([f"gamma{k}" for k in range(7)], np.geomspace(0.1, 1, 6), causes=causes)
    lines = draw(results_of(sheet)).axes[0].lines[:6]
    dashes = [line._unscaled_dash_pattern[1] for line in lines]
    assert len({(line.get_color(), dash) for line, dash in zip(lines, dashes, strict=True)}) == 6
    assert dashes[0] is None and dashes[3][0] > dashes[3][1] and dashes[4][0] < dashes[4][1]


def test_a_zoom_leaves_unseen_phases_out_of_the_legend():
    figure = draw(results_of(layered()), c_range=(0.2, 0.4), T_range=(0.01, 0.3))
    assert figure.axes[0].get_xlim() == (0.2, 0.4)
    assert figure.axes[0].get_ylim() == pytest.approx((0.02, 0.3))
    phases = [f"{phase_label('beta2')}: cyclic", f"{phase_label('gamma3b')}: EI-balanced"]
    assert legend_of(figure) == [*phases, "jump"]


@pytest.mark.parametrize("options", [{}, {"quantity": "E"}, {"c": 0.3, "quantity": "E"}])
def test_doubtful_points_are_drawn_as_such(options):
    sheet = layered()
    sheet.points["status"][2, 3:6] = Status.UNRESOLVED, Status.FAILED, Status.PENDING
    figure = draw(results_of(replace(sheet, patches=()), complete=False), **options)
    assert {"unresolved point", "failed point", "not computed yet"} <= set(legend_of(figure))
    assert "unfinished" in figure.axes[0].get_title()


def marked(figure):
    lines = [line for ax in figure.axes for line in ax.lines]
    points = [line.get_xydata() for line in lines if line.get_label() == "unsettled point"]
    return np.vstack([np.empty((0, 2)), *points]), [
        line for line in lines if line.get_path_effects()
    ]


@pytest.mark.parametrize(
    ("options", "lines"),
    [
        ({}, [0, 1, 2]),
        ({"quantity": "bound"}, [0, 1, 2]),
        ({"c": 0.2, "quantity": "E"}, [1]),
        ({"c": [0.2, 0.8], "quantity": "E"}, [1]),
        ({"c": [0.2, 0.8], "view": "phases"}, [1]),
    ],
)
def test_unsettled_points_and_what_rests_on_them_are_marked(options, lines):
    sheet = unsure()
    figure = draw(results_of(sheet), **options)
    points, casings = marked(figure)
    assert len(points) == np.count_nonzero(sheet.points["settled"][lines] == 0) > 0
    assert len(casings) == 1
    assert {"unsettled point", "unsettled transition"} <= set(legend_of(figure))


def test_nothing_is_marked_where_all_is_settled_or_nothing_is_recorded(overview):
    for figure in (overview, draw(results_of(unsure()), c=0.8, quantity="E")):
        points, casings = marked(figure)
        assert not len(points) and not casings


def test_an_unsettled_transition_is_marked_even_without_a_boundary():
    (ax,) = draw(results_of(replace(unsure(), boundaries=()))).axes
    (rings,) = (line for line in ax.lines if line.get_label() == "unsettled crossing")
    assert rings.get_xdata() == pytest.approx([0.1, 0.2, 0.3])


@pytest.mark.parametrize("view", ["entropy", "tangents"])
def test_a_tangent_over_an_unsettled_point_is_marked(view):
    sheet = two_branches(0.3)
    sheet.points["settled"] = (sheet.grid.levels != -1.75)[None]
    points, casings = marked(draw(results_of(sheet), view))
    assert len(points) == len(casings) == 1 and -1.75 in points


def test_the_map_of_proofs_has_three_grades_or_two_for_an_older_file():
    sheet = unsure()
    figure = draw(results_of(sheet), quantity="proved")
    grades = 2 - sheet.points["settled"] - sheet.points["proved"]
    assert np.array_equal(figure.axes[0].collections[0].get_array().T, grades)
    words = ("proved", "settled", "unsettled")
    expected = [f"{word}: {np.sum(grades == k)} of 270" for k, word in enumerate(words)]
    assert legend_of(figure)[:4] == [*expected, "jump"]
    both = legend_of(draw(results_of(sheet), quantity="settled"))[:2]
    assert both == [f"settled: {np.sum(grades < 2)} of 270", expected[2]]
    older = legend_of(draw(results_of(layered()), quantity="proved"))
    assert older[:3] == ["proved: 0 of 270", "not proved: 270 of 270", "jump"]


@pytest.mark.parametrize("options", [{}, {"c": 0.5}])
def test_only_what_differs_within_a_family_is_said_to_be_one_members(options):
    for quantity, said in (("O_EI", True), ("E", False)):
        entries = legend_of(draw(results_of(unsure()), quantity=quantity, **options))
        assert ("one member of a family" in entries) == said


@pytest.mark.parametrize(
    ("T", "note"), [(0.02, "unsettled"), (0.4, "3-dimensional family"), (2, "")]
)
def test_a_network_says_if_it_is_unsettled_or_one_of_many(T, note):
    matrix, _ = draw(results_of(unsure()), c=0.1, T=T, title="mine").axes
    notes = [text.get_text() for text in matrix.texts if " " in text.get_text()]
    assert [note in text for text in notes] == [True] * bool(note)


def test_a_network_shows_its_wiring():
    wiring, sheet = Wiring.of(excitatory=[2], mask=1 - np.eye(3, k=2)), layered()
    sheet.points["W"][:] = [[0, 0, 0], [1, 0, 1], [1, 0, 0]]  # unit 2 is silent, yet excitatory
    matrix, graph = draw(results_of(sheet, wiring=wiring), c=0.1, T=2).axes
    assert wiring.describe() in matrix.get_title("left")
    assert np.array_equal(matrix.collections[0].get_array().mask, ~wiring.present(3))
    corners = [t for t in matrix.texts if t.get_text() in "+\N{MINUS SIGN}"]
    signs = [(int(t.get_position()[0]) + 1, t.get_text() == "+") for t in corners]
    assert sorted(signs) == [(1, True), (1, True), (2, False), (2, False), (3, True)]
    assert [node.get_facecolor()[2] > 0.9 for node in graph.patches[:3]] == [False, True, False]


def test_a_large_network_gets_heat_maps_and_a_histogram_and_no_graph():
    sheet, wiring = large(200), Wiring.of(excitatory=range(1, 41))
    matrix, rules, histogram = draw(results_of(sheet, wiring=wiring), T=0.5).axes
    assert np.array_equal(matrix.images[0].get_array().filled(0), sheet.points["W"][0, 1])
    assert np.array_equal(rules.images[0].get_array(), wiring.rules(200))
    (steps,) = histogram.patches
    assert steps.get_data().values.sum() == 200 * 199


def test_curves_of_many_weights_are_five_percentiles():
    sheet = large(200)
    figure = draw(results_of(sheet), quantity="W")
    curves = [line.get_ydata() for line in figure.axes[0].lines if len(line.get_ydata()) == 3]
    assert len(curves) == 5 and np.array_equal(curves[-1], sheet.points["W"][0].max(axis=(1, 2)))
    assert "unresolved" in legend_of(figure)


def test_a_blended_plane_is_labelled_and_its_transitions_use_the_blend():
    R, sheet = np.diag([1.0, 2, 3]) + 0.5, layered()
    W, T = sheet.points["W"][0, 0], sheet.grid.levels[3]
    jump = transition(0.25, T, "a", "b", along="c", low=0.25, high=0.25, W_above=W, W_below=W)
    sheet = replace(sheet, grid=replace(sheet.grid, family=Blend(Squared, R), names=("v1.csv",)))
    (ax,) = draw(results_of(sheet), quantity="E").axes[:1]
    assert "blend of v1.csv" in ax.get_title() and "independent inputs" in ax.get_xlabel()
    cut = Cut(replace(sheet, transitions=(jump,), boundaries=()), "c", 3)
    C = 0.75 * np.diag(np.diag(R)) + 0.25 * R
    assert cut.sides(cut.marks[0], "E") == pytest.approx([energy(W, C)] * 2)


def test_a_heat_map_holds_the_stored_values():
    sheet = layered()
    (mesh,) = draw(results_of(sheet), quantity="E").axes[0].collections
    assert np.array_equal(mesh.get_array().reshape(30, 9).T, sheet.points["E"])


def test_a_curve_is_never_drawn_across_a_jump():
    (ax,) = draw(results_of(layered()), c=0.2, quantity="E").axes
    x, y = max(ax.lines, key=lambda line: len(line.get_xdata())).get_xydata().T
    assert x[np.isnan(y)] == pytest.approx([0.2, 0.6])


def test_one_temperature_gives_curves_against_c_with_the_boundary_marked():
    sheet = layered()
    T = sheet.grid.levels[12]
    (ax,) = draw(results_of(sheet), T=T, quantity="E").axes
    assert "$c$" in ax.get_xlabel()
    assert ax.lines[0].get_xdata()[0] == pytest.approx(1.2 - T / 0.2)


def test_hysteresis_is_drawn_over_the_equilibrium_curve():
    sheet = layered()
    E = sheet.points["E"]
    looped = replace(sheet, cooling={"E": E + 1}, warming={"E": E - 1})
    figure = draw(results_of(looped), c=0.1, quantity="E")
    lines = {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}
    assert np.allclose(lines["cooling"] - lines["warming"], 2)
    assert "equilibrium" in legend_of(figure)


def test_a_fixed_entropy_line_shows_its_common_tangent():
    assert "tangent, $T$ = 0.3" in legend_of(draw(results_of(two_branches(0.3))))


def test_a_network_has_an_arrow_from_each_source_and_leaves_out_weak_links():
    sheet = named_matrices(("only",))
    sheet.points["W"][:] = [[0, 0, 0], [2.0, 0, 0.1], [0, -1.0, 0]]
    _, graph = draw(results_of(sheet), T=0.5).axes
    nodes = [patch for patch in graph.patches if not isinstance(patch, FancyArrowPatch)]
    links = {
        (nodes.index(arrow.patchA), nodes.index(arrow.patchB)): arrow.get_linestyle() == "-"
        for arrow in graph.patches
        if isinstance(arrow, FancyArrowPatch)
    }
    assert links == {(0, 1): True, (1, 2): False}


@pytest.mark.parametrize(
    "options", [{"quantity": "E"}, {"view": "phases"}, {"T": 0.5}, {"matrix": "_b", "T": 0.5}]
)
def test_users_labels_are_plain_text(tmp_path, options):
    broken = r"$\frac$"  # raises if it is ever read as mathematics
    figure = draw(results_of(named_matrices((broken, "_b"), (broken, "a\nb", "x"))), **options)
    save(figure, tmp_path / "figure.svg")
    drawn = (tmp_path / "figure.svg").read_text()
    assert "frac" in drawn and "_b" in drawn


def test_several_sizes_get_a_panel_each_even_with_one_phase():
    alone = replace(layered(("alpha",), (), n=4), special_points=())
    figure = draw(results_of(layered(), alone))
    assert [ax.get_title() for ax in figure.axes] == ["$N$ = 3", "$N$ = 4"]


def test_views_can_be_composed_on_axes_and_subfigures():
    figure, results = Figure(layout="constrained"), results_of(layered())
    left, right = figure.subfigures(1, 2)
    assert draw(results, ax=left.add_subplot()) is figure
    assert draw(results, c=0.5, T=0.2, ax=right) is figure
    assert (len(left.axes), len(right.axes)) == (1, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"view": "network"}, "needs one point"),
        ({"view": "map", "c": 0.5}, "needs a range of both"),
        ({"view": "pie"}, "choose from"),
        ({"quantity": "heat"}, "no quantity 'heat'"),
        ({"view": "phases", "quantity": "E"}, "takes no quantity"),
        ({"quantity": "settled"}, "do not record 'settled'"),
        ({"N": 7}, "there are results for N = 3"),
        ({"c": 0.95}, "runs from 0.1 to 0.9"),
        ({"T": float("nan")}, "outside the grid"),
        ({"S": -1}, "no S axis"),
        ({"T_range": (1, 0.5)}, "from low to high"),
        ({"matrix": "a"}, "choose by c"),
        ({"scale": "cubic"}, "log or linear"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(options, message):
    with pytest.raises(InputError, match=message):
        draw(results_of(layered()), **options)


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_same_rows_give_the_same_file_in_each_format(tmp_path, kind, start):
    paths = [tmp_path / f"{name}.{kind}" for name in "ab"]
    for path in paths:
        save(stability_figure([(2, 0.5, 1.56, 1.56), (2, 0.95, None, None)]), path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_a_failed_save_leaves_the_old_figure_and_nothing_else(tmp_path):
    path, figure = tmp_path / "figure.svg", Figure()
    path.write_text("old")
    figure.text(0, 0, r"$\frac$")
    with pytest.raises(ValueError, match="frac"):
        save(figure, path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
