"""Where a calculator's counts came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Provenance:
    exposure: str = ""
    outcome: str = ""
    by: str = ""
    notes: tuple[str, ...] = ()
    citation: str = ""

    @property
    def title(self) -> str:
        """Such as "smoking and death, by age"; empty if the variables have no names."""
        pair = f"{self.exposure} and {self.outcome}" if self.exposure else ""
        return f"{pair}, by {self.by}" if pair and self.by else pair

    @property
    def source_line(self) -> str:
        return f"Source: {self.citation}" if self.citation else ""
