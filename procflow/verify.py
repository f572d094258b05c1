"""procflow verify"""

import json
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from procflow.console import JsonFlag, print_json
from procflow.instance_input import ReadOptions, read_instance, takes_read_options
from proofs_check import checker
from proofs_check.witness import is_witness, verify_witness
from toolkit import InputError
from toolkit.certificates.certificate import exact_document
from toolkit.io.escaping import printable
from toolkit.quantities import show

__all__ = ["verify"]


@takes_read_options
def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A certificate, or a witness from a hunt.")],
    options: ReadOptions,
    instance: Annotated[
        str | None,
        typer.Option("--instance", metavar="INSTANCE", help="Also confirm that the proof is about this."),
    ] = None,
    claim: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:NAME", help="Replay a witness with this claim of your own."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a certificate in exact arithmetic, with no solver, and say what it proves.

    A witness's certificates are checked likewise. What it takes from an algorithm's output cannot be
    proved; that is replayed, and reported apart.

    Example: procflow verify proof.json --instance sndlib:abilene
    """
    if options and instance is None:
        raise InputError("the options for reading an instance need --instance")
    expected = (
        None if instance is None else checker.read_network(exact_document(read_instance(instance, options)))
    )
    try:
        document = checker.load(file)
        if is_witness(document):
            fields, words = _check_witness(document, file, claim, expected)
        elif claim is not None:
            raise InputError(f"--claim is for a witness, and {file} is not one")
        else:
            fields, words = _check(document, expected)
    except OSError as error:
        raise InputError(f"{file}: cannot read: {error.strerror}") from None
    except checker.Rejected as error:
        fields, words = (
            {"valid": False, "lower": None, "upper": None, "reason": str(error)},
            [f"Rejected: {error}"],
        )
    if as_json:
        print_json(fields)
    else:
        print("\n".join(map(printable, words)))
    if not fields["valid"]:
        raise typer.Exit(1)


def _check(document: Any, expected: checker.Network | None) -> tuple[dict[str, Any], list[str]]:
    proof = checker.verify(document)
    words = [f"Proved: {_statement(proof)}."]
    if proof.purchased is not None:
        words.append(f"Achieved by buying: {', '.join(map(str, proof.purchased)) or 'nothing'}")
    if expected is not None:
        _check_same(proof.instance, expected)
        words.append("The proof is about the instance given.")
    fields = {name: getattr(proof, name) for name in proof._fields if name != "instance"}
    return {"valid": True, **{k: str(v) if isinstance(v, Fraction) else v for k, v in fields.items()}}, words


def _check_witness(
    document: Any, file: Path, name: str | None, expected: checker.Network | None
) -> tuple[dict[str, Any], list[str]]:
    violation = verify_witness(document)
    if violation.complete:
        words, replayed = [f"Proved: F is not submodular, as {violation.text}."], False
    else:
        replayed = _replay(json.loads(file.read_bytes()), name)
        if not replayed and not violation.certified:
            raise checker.Rejected(
                "it has no certificate, and can only be replayed: name its claim with --claim"
            )
        words = [f"Witness for {violation.claim}: {violation.text}."]
        words += [
            f"Proved: {_statement(term.proof)}{term.where}." for term in violation.certified if term.proof
        ]
        words += [f"Ratio: {float(document['ratio']):.6g}."] if "ratio" in document else []
        how = "Replayed, which is no proof" if replayed else "Not checked (--claim replays it)"
        words += [f"{how}: {fact}." for fact in violation.unproved]
    if expected is not None:
        checker.require("instance" in document, "the witness has no instance")
        _check_same(checker.read_network(document["instance"]), expected)
        words.append("The witness is about the instance given.")
    fields = {"claim": violation.claim, "violation": violation.text, "proved": violation.complete}
    return {"valid": True, **fields, "unproved": violation.unproved, "replayed": replayed}, words


def _replay(witness: dict[str, Any], name: str | None) -> bool:
    from proofs_check.replay import built_in_claim, replay
    from proofs_check.targets import claim_named

    claim = built_in_claim(witness) if name is None else claim_named(name)
    if claim is not None:
        replay(witness, claim)
    return claim is not None


def _check_same(found: checker.Network, expected: checker.Network) -> None:
    for name, ours, theirs in zip(found._fields, found, expected, strict=True):
        if ours != theirs:
            raise checker.Rejected(f"the proof is about another instance: they differ in {name}")


def _statement(proof: checker.Proof) -> str:
    if proof.lower is None:
        return "no purchase serves every demand"
    if proof.problem == "min-purchase":
        subject = "the least cost of serving every demand"
    elif proof.budget is not None:
        subject = f"the most flow within a budget of {_number(proof.budget)}"
    else:
        subject = "the max flow" if proof.only is None else f"F({{{', '.join(map(str, proof.only))}}})"
    if proof.upper is None:
        return f"{subject} is at least {_number(proof.lower)}"
    if proof.lower == proof.upper:
        return f"{subject} is exactly {_number(proof.lower)}"
    return f"{subject} lies between {_number(proof.lower)} and {_number(proof.upper)}"


def _number(value: Fraction) -> str:
    return (
        str(value) if value.denominator == 1 or value > 10**300 else f"{value} (about {show(float(value))})"
    )
