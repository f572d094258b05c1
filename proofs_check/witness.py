"""Checking a witness file: its certificates, what they are about, and the violation in exact arithmetic.

No solver runs here and no floating-point number is trusted. What a witness takes from some code's output
is listed as unproved.
"""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from proofs_check import checker
from proofs_check.checker import Rejected

__all__ = ["FORMAT", "FORMAT_VERSION", "Violation", "is_witness", "verify_witness"]

FORMAT, FORMAT_VERSION = "procflow-witness", 1

# A violation that involves a rounded reading must exceed this share of the larger side.
MARGIN = Fraction(1, 10**7)

_FRACTION = re.compile(r"-?[0-9]{1,400}(/[1-9][0-9]{0,400})?")


@dataclass(frozen=True)
class Term:
    """`coefficient` times a quantity that lies between `lower` and `upper`. A constant has no label.

    `where` is empty unless the quantity is about another instance than the witness's.
    """

    coefficient: Fraction
    label: str
    lower: Fraction
    upper: Fraction
    proof: checker.Proof | None = None
    rounded: bool = False
    where: str = ""

    @property
    def shown(self) -> str:
        if self.lower != self.upper:
            return f"[{float(self.lower):.9g}, {float(self.upper):.9g}]"
        return _show(self.lower)


@dataclass(frozen=True)
class Violation:
    """What a witness shows.

    Attributes
    ----------
    text
        The true relation that contradicts the claim, or else the failure that the claim's test reported.
    unproved
        What `text` takes on trust. Running the claim again on the witness replays it.
    complete
        Nothing is left to replay: the file proves that F is not submodular.
    """

    claim: str
    text: str
    left: tuple[Term, ...]
    right: tuple[Term, ...]
    unproved: tuple[str, ...]
    complete: bool = False

    @property
    def certified(self) -> list[Term]:
        return [term for term in self.left + self.right if term.proof is not None]


def is_witness(document: object) -> bool:
    return isinstance(document, dict) and (document.get("format") == FORMAT or "violates" in document)


def verify_witness(document: Mapping[str, Any]) -> Violation:
    """What the witness shows, or `Rejected` with the first step that fails."""
    try:
        return _verify(_decimals_as_text(document))
    except KeyError as error:
        raise Rejected(f"the witness is malformed: it lacks {error}") from None
    except (TypeError, AttributeError, ValueError, OverflowError, RecursionError) as error:
        raise Rejected(f"the witness is malformed: {error}") from None


def _decimals_as_text(document: Mapping[str, Any]) -> Any:
    """The form in which the checker reads a file, whichever way this one was parsed."""
    return json.loads(json.dumps(document), parse_float=str, parse_constant=str)


def _verify(document: Mapping[str, Any]) -> Violation:
    if document["format"] != FORMAT or document["format_version"] != FORMAT_VERSION:
        raise Rejected(
            f"this procflow reads {FORMAT} version {FORMAT_VERSION}, "
            f"not {document['format']} version {document['format_version']!r}"
        )
    claim, violates = str(document["claim"]), document["violates"]
    network = cache(lambda: checker.read_network(document["instance"]))  # not every witness has one
    if "instance" in document:
        network()
    proofs = [_proof(certificate, at) for at, certificate in enumerate(document["certificates"])]
    about_submodularity = claim.startswith("non-submodular") or (
        {"base", "a", "b"} <= document.keys() and not isinstance(document["a"], list)
    )
    if "failure" in violates and not about_submodularity:
        return Violation(claim, str(violates["failure"]), (), (), ("the failure itself",))

    left, right = (
        tuple(_term(term, proofs, network) for term in violates[side]) for side in ("left", "right")
    )
    text = f"{_side(left)} {_true_relation(left, violates['relation'], right)} {_side(right)}"
    if "ratio" in document:
        _check_ratio(checker.number(document["ratio"], "the ratio"), left, right)
    if about_submodularity:
        _check_non_submodular(document, left, right)
        _check_kind(claim, network())
        return Violation(claim, text, left, right, (), complete=True)
    readings = [f"{term.label} = {term.shown}" for term in left + right if term.label and term.proof is None]
    return Violation(
        claim, text, left, right, (*readings, "that the claim compares these quantities on this example")
    )


def _proof(certificate: dict[str, Any], at: int) -> checker.Proof:
    try:
        return checker.verify(certificate)
    except Rejected as error:
        raise Rejected(f"certificate {at}: {error}") from None


def _term(
    term: Mapping[str, Any], proofs: list[checker.Proof], network: Callable[[], checker.Network]
) -> Term:
    coefficient = _fraction(term["coefficient"])
    if "certificate" not in term:
        value = _fraction(term.get("value", "1"))
        label = (str(term["label"]) or "a reading") if "value" in term else ""
        return Term(coefficient, label, value, value, rounded=bool(term.get("rounded")))
    at = term["certificate"]
    if type(at) is not int or not 0 <= at < len(proofs):
        raise Rejected(f"there is no certificate {at!r}")
    proof = proofs[at]
    if proof.lower is None or proof.upper is None:
        raise Rejected(f"certificate {at} does not bound its optimum from both sides")
    where = ""
    if proof.instance != network():
        if term.get("derived") is not True:
            raise Rejected(f"certificate {at} is about another instance than the witness")
        where = f" in the instance of certificate {at}"
    return Term(coefficient, _name(proof) + where, proof.lower, proof.upper, proof, where=where)


def _name(proof: checker.Proof) -> str:
    if proof.problem == "min-purchase":
        return "least cost"
    if proof.budget is not None:
        return f"best flow for budget {proof.budget}"
    return "F(V)" if proof.only is None else f"F({{{', '.join(sorted(map(str, proof.only)))}}})"


def _true_relation(left: tuple[Term, ...], claimed: str, right: tuple[Term, ...]) -> str:
    """The relation that holds between the sides in place of the claimed one."""
    if claimed not in ("<=", "<", "="):
        raise Rejected(f"unknown relation {claimed!r}")
    (left_low, left_high), (right_low, right_high) = _range(left), _range(right)
    rounded = any(term.rounded for term in left + right)
    margin = MARGIN * max(abs(left_high), abs(right_high)) if rounded else 0
    if left_low - right_high > margin:
        return ">"
    if claimed == "=" and right_low - left_high > margin:
        return "<"
    if claimed == "<" and not rounded and left_low >= right_high:
        return ">="
    raise Rejected(f"nothing contradicts {_side(left)} {claimed} {_side(right)}")


def _range(side: tuple[Term, ...]) -> tuple[Fraction, Fraction]:
    ends = [(term.coefficient * term.lower, term.coefficient * term.upper) for term in side]
    return sum(map(min, ends), Fraction(0)), sum(map(max, ends), Fraction(0))


def _check_non_submodular(
    document: Mapping[str, Any], left: tuple[Term, ...], right: tuple[Term, ...]
) -> None:
    base, a, b = frozenset(document["base"]), document["a"], document["b"]
    for terms, sets in (left, [base | {a, b}, base]), (right, [base | {a}, base | {b}]):
        proofs = [term.proof for term in terms if term.coefficient == 1 and term.proof is not None]
        found = [frozenset(p.only) for p in proofs if p.problem == "max-flow" and p.only is not None]
        if len(terms) != 2 or found != sets:
            raise Rejected("the certificates are not about base+a+b, base, base+a and base+b")
    if document["violates"]["relation"] != "<=" or any(term.where for term in left + right):
        raise Rejected("the violation is not that of submodularity on the witness's own instance")


def _check_kind(claim: str, network: checker.Network) -> None:
    """The instance is of the kind that the claim's id states."""
    facts = {
        "-directed": network.directed,
        "-undirected": not network.directed,
        "-one-pair": len(network.demands) == 1,
        "-one-source": len({source for source, _, _ in network.demands}) == 1,
        "-no-endpoint-processing": not network.endpoint_processing,
    }
    for ending, true in facts.items():
        checker.require(true or ending not in claim, f"the instance is not {ending[1:]}, as {claim} states")
    if claim.startswith("non-submodular") and "-no-endpoint-processing" not in claim:
        checker.require(
            network.endpoint_processing, f"the instance bars endpoint processing, and {claim} does not"
        )


def _check_ratio(stated: Fraction, left: tuple[Term, ...], right: tuple[Term, ...]) -> None:
    if len(left) != 1 or len(right) != 1:
        raise Rejected("a ratio compares one quantity with another")
    value, optimum = (right[0], left[0]) if stated < 1 else (left[0], right[0])
    if abs(stated * optimum.lower - value.lower) > MARGIN * optimum.lower:
        raise Rejected(f"the ratio is given as {_show(stated)}, but is {value.shown} to {optimum.shown}")


def _side(side: tuple[Term, ...]) -> str:
    low, high = _range(side)
    names = [
        term.label
        if term.label and term.coefficient == 1
        else f"{_show(term.coefficient)} {term.label}".strip()
        for term in side
    ]
    value = Term(Fraction(1), "", low, high).shown
    return value if names in ([value], []) else f"{' + '.join(names).replace('+ -', '- ')} = {value}"


def _show(number: Fraction) -> str:
    return str(number) if number.denominator < 10**5 else f"{float(number):.9g}"


def _fraction(text: object) -> Fraction:
    if not isinstance(text, str) or not _FRACTION.fullmatch(text) or abs(Fraction(text)) > 10**120:
        raise Rejected(
            f'{json.dumps(text, default=str):.40} is not a fraction of moderate size, such as "13/3"'
        )
    return Fraction(text)
