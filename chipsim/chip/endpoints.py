"""Which endpoint logic a spec has."""

from chipsim.blocks import endpoint, word_finder
from chipsim.spec.model import Spec


def endpoint_logic(spec: Spec) -> endpoint.Endpoint | word_finder.WordFinder:
    return word_finder.WordFinder(spec) if spec.endpoint.version == "v4" else endpoint.Endpoint(spec)


def registers(spec: Spec) -> int:
    return (word_finder if spec.endpoint.version == "v4" else endpoint).registers(spec)
