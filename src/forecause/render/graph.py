"""The links that a scan found, as a directed graph."""

import io
from typing import Any

import networkx as nx
import pandas as pd

from forecause.analysis.documents import Document
from forecause.errors import InputError
from forecause.methods.scans.scan import scan_to_dict

EDGE_FIELDS = ("kind", "lag", "sign", "delay", "total", "term", "pvalue", "qvalue", "nobs", "given")


def scan_graph(result: pd.DataFrame | Document) -> Any:
    """A `networkx.DiGraph` with a node for each series of a scan, and an edge for each link that it found.

    An edge has the link's `kind`, `lag`, `term`, `pvalue`, `qvalue` and `nobs`; its `sign`, `delay` and `total` if it
    has them; and in a direct scan the series that it was `given`. A node has its `loading_1` and so on, if the series
    share hidden drivers. Every value is a number or text, so `networkx.write_graphml` takes the graph.

    >>> import numpy as np
    >>> from forecause import scan
    >>> table = pd.DataFrame(np.random.default_rng(0).standard_normal((300, 3)), columns=list("abc"))
    >>> table["c"] -= np.roll(table["a"], 2)
    >>> list(scan_graph(scan(table)).edges(data="sign"))
    [('a', 'c', -1)]
    """
    scan = scan_to_dict(result) if isinstance(result, pd.DataFrame) and "max_lag" in result.attrs else result
    if not isinstance(scan, dict) or scan.get("method") != "scan":
        raise InputError('Only a scan has a graph. Pass what `scan` returned, or ["results"]["scan"] of a result file.')
    tested = {*(scan.get("causes") or scan["columns"]), *scan.get("effects", ())}
    graph = nx.DiGraph(direct=scan.get("direct", False), alpha=scan["alpha"])
    graph.add_nodes_from((name, {"label": name}) for name in scan["columns"] if name in tested)
    for number, loadings in enumerate(scan.get("factors", ()), 1):
        nx.set_node_attributes(graph, loadings, f"loading_{number}")
    for pair in (pair for pair in scan["pairs"] if pair["detected"]):
        fields = pair | {"given": "; ".join(pair.get("given", ())) or None}
        graph.add_edge(
            pair["cause"], pair["effect"], **{k: fields[k] for k in EDGE_FIELDS if fields.get(k) is not None}
        )
    return graph


def graphml(scan: Document) -> bytes:
    buffer = io.BytesIO()
    nx.write_graphml_xml(scan_graph(scan), buffer, named_key_ids=True)  # the same bytes whether or not lxml is there
    return buffer.getvalue()
