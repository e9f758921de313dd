"""The rivals by name, and the variants that a default comparison shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from chipsim.errors import ChipsimError, unknown_name
from chipsim.rivals.boundary import Boundary
from chipsim.rivals.dtw import Dtw
from chipsim.rivals.interface import Rival
from chipsim.rivals.label_space import LabelSpace
from chipsim.rivals.matrix import Matrix
from chipsim.rivals.mfcc.rival import Mfcc
from chipsim.rivals.multisection import Multisection
from chipsim.rivals.name_dialling import NameDialling
from chipsim.rivals.trellis import Trellis

_CLASSES: list[type[Rival[Any]]] = [
    Dtw,
    Matrix,
    Trellis,
    Multisection,
    LabelSpace,
    NameDialling,
    Mfcc,
    Boundary,
]
RIVALS = {rival.name: rival for rival in _CLASSES}


def build(name: str, settings: Mapping[str, object] | None = None) -> Rival[Any]:
    """An untrained rival. A setting's value may be text, as it comes from a command line."""
    if name not in RIVALS:
        raise unknown_name("rival", name, RIVALS)
    rival, settings = RIVALS[name], dict(settings or {})
    for key in settings:
        if key not in rival.parameters_type.model_fields:
            raise unknown_name(f"{name} setting", key, rival.parameters_type.model_fields)
    try:
        return rival(rival.parameters_type.model_validate(settings))
    except ValidationError as error:
        first = error.errors()[0]
        if not first["loc"]:  # a rule between keys, which names them itself
            raise ChipsimError(f"{name}: {first['ctx']['error']}") from None
        rule = first["msg"].replace("Input", "it", 1)
        raise ChipsimError(f"{name}.{first['loc'][0]} cannot be {first['input']!r}: {rule}") from None


@dataclass(frozen=True)
class Variant:
    rival: str
    detail: str = ""
    settings: Mapping[str, object] = field(default_factory=dict)

    @property
    def display_name(self) -> str:
        return f"{self.rival} ({self.detail})" if self.detail else self.rival

    def build(self, settings: Mapping[str, object] | None = None) -> Rival[Any]:
        """The user's `settings` win over the variant's own."""
        return build(self.rival, {**self.settings, **(settings or {})})


DEFAULT_VARIANTS = (
    Variant("dtw"),
    Variant("matrix"),
    Variant("trellis", "greedy"),
    Variant("trellis", "Viterbi", {"search": "viterbi"}),
    Variant("multisection"),
    Variant("multisection", "left-aligned", {"alignment": "left-aligned"}),
    Variant("label-space"),
    Variant("name-dialling", "linear"),
    Variant("name-dialling", "warped", {"alignment": "dtw"}),
    Variant("mfcc", "fixed point"),
    Variant("mfcc", "float", {"front_end": "float"}),
    Variant("mfcc", "vector-quantised", {"quantiser": "vector"}),
    Variant("boundary"),
)
