from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from toy_results import layered, named_matrices, results_of, two_branches

from lpcsweep.errors import InputError
from lpcsweep.plots.figure import draw, save
from lpcsweep.plots.names import phase_colour, phase_label
from lpcsweep.plots.stability import stability_figure
from lpcsweep.results import Status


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


def test_a_region_is_one_even_colour_across_the_seams_of_its_patches():
    figure = draw(results_of(layered()))
    across = np.column_stack([np.linspace(0.11, 0.89, 500), np.full(500, 0.023)])
    assert np.abs(pixels_at(figure, across) - to_rgb(phase_colour("gamma3b"))).max() < 0.01


def test_a_phase_keeps_its_colour_among_other_phases():
    first = draw(results_of(layered(("beta2", "alpha"), (0.5,))))
    second = draw(results_of(layered(("beta2", "delta", "ideal gas"), (0.3, 0.9))))
    assert np.array_equal(*(pixels_at(figure, [(0.15, 0.025)]) for figure in (first, second)))


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_each_label_lies_inside_its_region(scale):
    (ax,) = draw(results_of(layered()), scale=scale).axes
    places = {label.get_text(): data_place(ax, label.xy) for label in ax.texts}
    heights = {text: T / (1.2 - c) for text, (c, T) in places.items()}
    assert ax.get_yscale() == scale
    assert heights[phase_label("gamma3b")] < 0.2 < heights[phase_label("beta2")] < 0.6
    assert heights[phase_label("alpha")] > 0.6


def test_a_thin_phase_gets_a_leader_line_that_ends_on_it():
    (ax,) = draw(results_of(layered(("gamma3", "delta", "beta2"), (0.3, 0.303)))).axes
    (label,) = (label for label in ax.texts if label.get_text() == phase_label("delta"))
    c, T = data_place(ax, label.xy)
    assert label.arrow_patch is not None
    assert T / (1.2 - c) == pytest.approx(0.3015, rel=0.02)


def test_each_of_many_wordy_phases_has_a_number_that_the_legend_explains():
    phases = [f"{k}e-{10 - k}i, {p} pairs on the floor" for k in range(1, 6) for p in range(2, 6)]
    figure = draw(results_of(layered(phases, np.geomspace(0.08, 1.2, 19))))
    written = {label.get_text() for label in figure.axes[0].texts}
    entries = [entry.split(": ") for entry in legend_of(figure)[:20]]
    assert [phase for _, phase in entries] == phases
    assert all(number in written or phase in written for number, phase in entries)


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
