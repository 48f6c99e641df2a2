import numpy as np
import pytest
import torch
from torch_geometric.data import Batch

import reopt_gnn as rg
from reopt_gnn.data.cells import Cell
from reopt_gnn.data.depots import Depot
from reopt_gnn.models.baselines import Frequency
from reopt_gnn.models.features.columns import GROUPS
from reopt_gnn.models.features.graph import Graph
from reopt_gnn.models.features.moves import Moves
from reopt_gnn.models.networks.checkpoint import load_model, save_model
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.networks.mlp import MLP, EdgeFeatures
from reopt_gnn.problem.history import History
from reopt_gnn.problem.solution import route_edges, routes_cost


def scores_by_edge(model, instance, old, history, demands, names):
    scores = rg.Reoptimizer(instance, old, history, model).score(demands)
    return dict(zip(map(frozenset, names[route_edges(old)].tolist()), scores, strict=True))


@pytest.mark.parametrize("model", ["pretrained", "complete"])
@pytest.mark.parametrize("on_a_grid", [False, True])
@pytest.mark.parametrize("num_days", [0, 7])
def test_scores_ignore_numbering_direction_rotation_and_scale(
    cell, today, model, on_a_grid, num_days
):
    torch.manual_seed(0)
    model = GNN(neighbours=None) if model == "complete" else model
    base, old, days = cell.depot.instance, cell.depot.old.routes, cell.train[:num_days]
    coords = base.coords // 125 if on_a_grid else base.coords  # A grid is full of ties.
    instance, nodes = rg.Instance(base.demands, base.capacity, coords), np.arange(base.num_nodes)
    expected = scores_by_edge(model, instance, old, days, today, nodes)

    names = np.append(0, 1 + np.random.default_rng(0).permutation(base.num_clients))
    turn = np.array([[np.cos(1), -np.sin(1)], [np.sin(1), np.cos(1)]])
    other = rg.Instance(3 * base.demands[names], 3 * base.capacity, 0.01 * coords[names] @ turn + 5)

    def renamed(routes):
        return [names.argsort()[r[:: (-1) ** i]].tolist() for i, r in enumerate(routes)][::-1]

    history = [(3 * demands[names], renamed(routes)) for demands, routes in days]
    found = scores_by_edge(model, other, renamed(old), history, 3 * today[names], names)
    assert found == pytest.approx(expected, abs=1e-4)
    assert np.ptp(list(expected.values())) > 1e-3


def test_a_matrix_gives_the_scores_of_its_coordinates(depot, today):
    base, nodes = depot.instance, np.arange(depot.instance.num_nodes)
    matrix = rg.Instance(
        base.demands, base.capacity, distances=base.distance(nodes[:, None], nodes)
    )
    one, other = (rg.Reoptimizer(instance, depot.old).score(today) for instance in (base, matrix))
    assert one == pytest.approx(other, abs=1e-5)


def test_the_pretrained_model_trusts_a_route_less_once_it_is_overloaded(depot):
    reopt, route = rg.Reoptimizer(depot.instance, depot.old), depot.old.routes[0]
    demands = depot.instance.demands.copy()
    demands[route] = depot.instance.capacity // 2
    before, after = (reopt.score(d)[1 : len(route)] for d in (depot.instance.demands, demands))
    assert after.mean() < before.mean() - 0.1


def test_days_in_a_batch_do_not_see_each_other(cell):
    network, instance = load_model("pretrained"), cell.depot.instance
    features = network.features(instance, cell.depot.old.routes, History(instance, cell.train))
    days = [features(day.demands) for day in cell.validation[:3]]
    together = network(Batch.from_data_list(days))
    assert torch.allclose(together, torch.cat([network(day) for day in days]), atol=1e-4)


def test_move_features_are_the_true_changes_in_cost(depot):
    instance, old = depot.instance, depot.old.routes
    moves = Moves(graph := Graph(instance, old, neighbours=4))

    def change(a, b, *options):
        least = min(routes_cost(instance, routes) for routes in options)
        return pytest.approx((least - routes_cost(instance, [a, b])) / instance.spacing)

    arcs = np.flatnonzero(moves.crosses & (graph.target > 0))
    assert len(arcs) > 20
    for arc, (i, j) in zip(arcs, graph.arcs[arcs].tolist(), strict=True):
        a, b = old[graph.route[i]], old[graph.route[j]]
        p, q = a.index(i), b.index(j)
        inserted = [[a[:p] + a[p + 1 :], [*b[:k], i, *b[k:]]] for k in (q, q + 1)]
        assert moves.relocate[arc] == change(a, b, *inserted)
        swapped = [[*a[:p], j, *a[p + 1 :]], [*b[:q], i, *b[q + 1 :]]]
        assert moves.swap[arc] == change(a, b, swapped)
        ours, theirs = (
            [(r[: k + 1], r[k + 1 :]) for r in (route, route[::-1]) for k in [r.index(client)]]
            for route, client in ((a, i), (b, j))
        )
        joined = [[x + y[::-1], u[::-1] + v] for x, u in ours for y, v in theirs]
        assert moves.exchange[..., arc].min() == change(a, b, *joined)


def test_the_complete_graph_is_refused_for_a_large_instance():
    with pytest.raises(rg.InputError, match="at most 500"):
        Graph(rg.generate_instance(600), [[1]], neighbours=None)


def test_the_mlp_sees_the_papers_features():
    instance = rg.Instance([0, 4, 5, 6], 20, [[0, 0], [0, 3], [4, 3], [4, 0]])
    rows = EdgeFeatures(instance, [[2, 1, 3]])(np.array([0, 4, 9, 6])).x
    assert rows[1].tolist() == [0, 3, 4, 3, 4, 4, 5, 3, 5, 0, 2, 2, 4, 9, 1]
    assert [layer.out_features for layer in MLP().layers[::2]] == [32, 32, 32, 1]


def test_frequency_counts_the_days_that_kept_an_edge():
    instance = rg.Instance([0, 1, 1], 2, [[0, 0], [0, 3], [4, 3]])
    history = [(instance.demands, routes) for routes in ([[1, 2]], [[1], [2]], [[2], [1]])]
    scores = rg.Reoptimizer(instance, [[1, 2]], history, Frequency()).score(instance.demands)
    assert scores.tolist() == [3.5 / 4, 1.5 / 4, 3.5 / 4]


def test_frequency_counts_only_the_days_that_served_both_ends():
    instance = rg.Instance([0, 1, 1], 2, [[0, 0], [0, 3], [4, 3]])
    history = [(instance.demands, routes) for routes in ([[1, 2]], [[1]], [[1]])]
    scores = rg.Reoptimizer(instance, [[1, 2]], history, Frequency()).score(instance.demands)
    assert scores.tolist() == [3.5 / 4, 1.5 / 2, 1.5 / 2]


@pytest.mark.parametrize("make", [lambda: GNN(8, 1, 3), lambda: MLP([4])])
def test_a_saved_model_gives_the_same_scores_and_threshold(depot, today, tmp_path, make):
    network, path = make(), tmp_path / "model.safetensors"
    network.threshold = 0.77
    save_model(path, network)
    one, other = (rg.Reoptimizer(depot.instance, depot.old, model=m) for m in (network, path))
    assert one.score(today).tolist() == other.score(today).tolist()
    assert other.threshold == 0.77


def test_pickles_and_damaged_models_are_refused_in_one_line(tmp_path):
    torch.save(GNN().state_dict(), tmp_path / "pickle.ckpt")
    save_model(tmp_path / "whole", GNN())
    content = (tmp_path / "whole").read_bytes()
    (tmp_path / "cut").write_bytes(content[:-100])
    (tmp_path / "wide").write_bytes(content.replace(b'width\\": 32', b'width\\": 99'))
    (tmp_path / "later").write_bytes(content.replace(b'version\\": 3', b'version\\": 9'))
    for name in ("pickle.ckpt", "cut", "wide", "later"):
        with pytest.raises(rg.InputError, match=rf"^\S*{name}: [^\n]*$"):
            load_model(tmp_path / name)


@pytest.mark.parametrize(
    "settings",
    [
        *({"layer": layer} for layer in ("gine", "gatv2", "transformer")),
        *({"without": [group]} for group in GROUPS),
        {"history_prior": False},
        {"route_pooling": False},
    ],
    ids=str,
)
def test_each_ablation_changes_the_scores_and_survives_saving(cell, today, tmp_path, settings):
    def scores(model):
        return rg.Reoptimizer(cell.depot.instance, cell.depot.old, cell.train, model).score(today)

    torch.manual_seed(0)
    full = scores(GNN())
    torch.manual_seed(0)
    save_model(tmp_path / "model.safetensors", network := GNN(**settings))
    assert np.abs(scores(network) - full).max() > 1e-4
    assert scores(tmp_path / "model.safetensors") == pytest.approx(scores(network), abs=1e-6)


def test_the_feature_groups_cover_all_that_depends_on_the_day_or_the_history(cell, today):
    blind = GNN(without=["demands", "slack", "moves", "history"], history_prior=False)
    instance, old = cell.depot.instance, cell.depot.old
    one = rg.Reoptimizer(instance, old, cell.train, blind).score(today)
    assert one.tolist() == rg.Reoptimizer(instance, old, [], blind).score(instance.demands).tolist()


def with_learned_embeddings(cell):
    torch.manual_seed(0)
    (network := GNN(history=False, embeddings=True)).adapt([cell])
    torch.nn.init.normal_(network.embeddings.vectors)
    return network


def test_embeddings_follow_a_client_through_renumbering_and_saving(cell, today, tmp_path):
    instance, old = cell.depot.instance, cell.depot.old.routes
    save_model(path := tmp_path / "model.safetensors", network := with_learned_embeddings(cell))
    nodes = np.arange(instance.num_nodes)
    expected = scores_by_edge(network, instance, old, cell.train, today, nodes)

    names = np.append(0, nodes[:0:-1])
    other = rg.Instance(
        instance.demands[names],
        instance.capacity,
        instance.coords[names],
        rounding=instance.rounding,
    )
    renamed = [names[route[::-1]].tolist() for route in old]
    found = scores_by_edge(path, other, renamed, [], today[names], names)
    assert found == pytest.approx(expected, abs=1e-4)


def test_clients_that_were_never_seen_get_neutral_embeddings(cell, today):
    known, old, network = cell.depot.instance, cell.depot.old.routes, with_learned_embeddings(cell)
    torch.manual_seed(0)
    plain = GNN(history=False)
    moved = rg.Instance(known.demands, known.capacity, known.coords + 1)
    here, there = (
        [rg.Reoptimizer(instance, old, model=model).score(today) for model in (network, plain)]
        for instance in (known, moved)
    )
    assert there[0].tolist() == there[1].tolist() and np.abs(here[0] - here[1]).max() > 0.01

    coords = known.coords.copy()
    coords[7] += 1
    one_new = rg.Instance(known.demands, known.capacity, coords)
    rows = network.features(one_new, old, History(one_new)).shared["node_row"]
    assert np.flatnonzero(rows == 0).tolist() == [7]


def test_named_stops_are_known_by_id_whichever_others_come(cell):
    def rows(ids):
        instance = rg.Instance([0, 1, 1], 2, distances=1 - np.eye(3), ids=ids)
        return instance, network.features(instance, [[1], [2]], History(instance)).shared

    network = GNN(embeddings=True)
    instance, _ = rows(["depot", "a", "b"])
    network.adapt([Cell(Depot(instance, rg.Solution([[1], [2]], 4)), "", cell.train, [], [])])
    first, later = rows(["depot", "a", "b"])[1], rows(["depot", "b", "c"])[1]
    assert later["node_row"].tolist() == [*first["node_row"][[0, 2]], 0]
    assert len(set(first["edge_row"])) == 4  # The two copies of an edge are told apart.
