"""Running a claim again on a witness's example, to confirm what the witness cannot prove."""

from proofs_check.checker import Rejected
from proofs_check.claim import Claim
from proofs_check.evidence import Witness, example_of
from proofs_check.examine import examine
from proofs_check.targets import Target
from proofs_check.witness import Violation, verify_witness
from toolkit import InputError

__all__ = ["built_in_claim", "replay"]


def built_in_claim(witness: Witness) -> Claim | None:
    """The table's claim that a witness names. A file that it names is never run."""
    try:
        return Target(str(witness["claim"])).claim
    except InputError:
        return None


def replay(witness: Witness, claim: Claim) -> Violation:
    """What the witness shows, or `Rejected` unless the claim, run on its example, shows just that."""
    stated = verify_witness(witness)
    try:
        example = example_of(witness)
        outside = claim.family is not None and not claim.family.admits(example["instance"])
    except (ValueError, TypeError, KeyError, AttributeError, ArithmeticError) as error:
        raise Rejected(f"the witness's example is malformed: {error}") from None
    if outside:
        raise Rejected(f"the instance is not among those of {claim.id}: {claim.family}")
    outcome = examine(claim, example, witness_ratio="ratio" in witness)
    if outcome.witness and outcome.guarantee != witness.get("guarantee"):
        raise Rejected(f"the guarantee is given as {witness.get('guarantee')}, but is {outcome.guarantee}")
    if outcome.witness is None or outcome.detail != stated.text:
        found = f"{outcome.status}: {outcome.detail}" if outcome.detail else outcome.status
        raise Rejected(f"the witness says {stated.text}, but running {claim.id} on it again gives {found}")
    return stated
