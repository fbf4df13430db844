"""An instance to stress, with what its source already knows of the optimum."""

import hashlib
import os
from dataclasses import dataclass

from pricing.basics.money import Number
from pricing.formats.instance_json import Document, document_lines
from pricing.formats.instances import WRITE_FORMATS, write_document
from pricing.formats.source import suffix_of
from reductions.families.specs import Spec
from reductions.generation import generate_member, generated_document
from reductions.storage import known_optimum
from verify.stress.trial import Bounds


@dataclass(frozen=True)
class Subject:
    document: Document
    known: Bounds | None

    @classmethod
    def from_file(cls, document: Document) -> "Subject":
        """A recorded witness can be checked. That nothing earns more cannot, so it is not taken on trust."""
        witnessed = known_optimum(document)
        return cls(document, None if witnessed is None else (witnessed, document.instance.total_valuation))

    @classmethod
    def from_family(cls, spec: Spec, seed: int, epsilon: Number | None) -> "Subject":
        generated = generate_member(spec, seed, epsilon if spec.family.makes_graphs else None)
        optimum = generated.optimum
        return cls(generated_document(generated), None if optimum is None else (optimum, optimum))


def save_finding(document: Document, place: str, prefix: str) -> str:
    """Write to a file, or into a folder under a name made from the content, so that nothing is lost."""
    path = place
    if suffix_of(place)[1:] not in WRITE_FORMATS:
        digest = hashlib.sha256(
            "".join(document_lines(document)).encode("utf-8", "backslashreplace")
        ).hexdigest()
        path = os.path.normpath(os.path.join(place, f"{prefix}-{digest[:10]}.json"))
    write_document(document, path)
    return path
