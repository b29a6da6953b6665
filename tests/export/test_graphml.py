import networkx as nx

from export_support import exported


def test_networkx_reads_the_graph(psms, cli):
    graph = nx.read_graphml(exported(cli, "graphml"))
    name = nx.get_node_attributes(graph, "name")
    held = {
        name[node]: sorted(name[other] for other in graph[node])
        for node, kind in graph.nodes("kind")
        if kind == "protein"
    }
    assert held == {
        "A": ["CCCK", "SAMPLER"],
        "B": ["DDDK", "SAMPLER"],
        "C": ["EEEK +1"],
        "rev_<D&>": ["GGGK"],
    }
    assert [cluster for _, cluster in graph.nodes("cluster")][:3] == ["A", "A", "C"]
