"""Write a scan's links as GraphML."""

from forecause.analysis.documents import read_document
from forecause.files import write_whole
from forecause.pipeline.jobs import logged
from forecause.render.graph import graphml

with logged(snakemake):
    write_whole(snakemake.output.graph, graphml(read_document(snakemake.input.results[0])["results"]["scan"]))
