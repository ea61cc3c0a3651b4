"""Whether the troubles that the diagnostics find are treated, or only named."""

from typing import Annotated

from pydantic import Field

from compute.schema import Schema, setting


class TroubleSettings(Schema):
    treat_troubles: bool = setting(
        True,
        "Treat troubles",
        "Mask or solve for spikes, offsets, dead bands and the like. Otherwise only name them.",
        group="Data",
    )
    untreated: tuple[Annotated[str, Field(max_length=50)], ...] = setting(
        (),
        "Untreated troubles",
        "The codes of findings that are only named.",
        max_length=50,
        method="job",
    )

    def treats(self, code: str) -> bool:
        return self.treat_troubles and code not in self.untreated
