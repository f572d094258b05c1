"""Everything that `route` and `purchase` can make of a result: text, JSON, a certificate, a picture."""

from dataclasses import dataclass
from typing import Annotated

import typer

from procflow.console import print_json
from toolkit import Result
from toolkit.report import describe

__all__ = ["Outputs"]

FullFlag = Annotated[bool, typer.Option("--full", help="List every full link, short demand and walk.")]


@dataclass(frozen=True)
class Outputs:
    as_json: bool
    full: bool

    def deliver(self, result: Result) -> None:
        if self.as_json:
            print_json(result.to_dict())
        else:
            print(describe(result, None) if self.full else result)
        if result.value is None:
            raise typer.Exit(1)
