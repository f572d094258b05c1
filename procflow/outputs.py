"""Everything that `route` and `purchase` can make of a result: text, JSON, a certificate, a picture."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

import toolkit
from procflow.console import notify, print_json
from procflow.solving import supervised
from toolkit import InputError, Instance, Result
from toolkit.io.files import check_writable
from toolkit.report import describe

__all__ = ["CertificatePath", "FullFlag", "Outputs", "PlotDemand", "PlotPath"]

FullFlag = Annotated[bool, typer.Option("--full", help="List every full link, short demand and walk.")]
CertificatePath = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a proof that `verify` checks.")
]
PlotPath = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the answer: png, svg or pdf.")]
PlotDemand = Annotated[int | None, typer.Option(metavar="INDEX", help="Draw this demand's walks instead.")]


@dataclass(frozen=True)
class Outputs:
    as_json: bool
    full: bool
    certificate: Path | None
    plot: Path | None
    plot_demand: int | None

    def check(self, instance: Instance) -> None:
        """Refuse now what would otherwise fail after a long solve."""
        if self.certificate is not None:
            check_writable(self.certificate)
        if self.plot is not None:
            from toolkit.plotting import check_picture_path
            from toolkit.plotting.results import demand_index

            check_picture_path(self.plot)
            if self.plot_demand is not None:
                demand_index(instance, self.plot_demand)
        elif self.plot_demand is not None:
            raise InputError("--plot-demand needs --plot FILE")

    def deliver(self, result: Result, time_limit: float | None) -> None:
        try:
            if self.certificate is not None:
                certificate = _certify(result, time_limit)
                result = certificate.result
        finally:  # neither a second Ctrl-C nor a full disk may lose the answer
            if self.as_json:
                print_json(result.to_dict())
            else:
                print(describe(result, None) if self.full else result)
        if self.certificate is not None:
            certificate.write(self.certificate)
            notify(f"wrote {self.certificate}, which proves: {certificate}")
        if self.plot is not None:
            from toolkit.plotting import plot_result, save

            save(plot_result(result, demand=self.plot_demand), self.plot)
        if result.value is None:
            raise typer.Exit(1)


def _certify(result: Result, time_limit: float | None) -> toolkit.Certificate:
    with supervised("proving") as control, warnings.catch_warnings(record=True) as corrections:
        warnings.simplefilter("always", toolkit.CorrectionWarning)
        certificate = toolkit.certify(result, time_limit=time_limit, stop=control["stop"])
    for correction in corrections:
        notify(str(correction.message))
    return certificate
