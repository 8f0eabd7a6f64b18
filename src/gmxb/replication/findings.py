"""The findings registers: `papers/<source>/findings/*.toml`, a table for each finding."""

import tomllib
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache

from gmxb.replication.catalogue import PAPERS
from gmxb.replication.grading import BASES

CAUSES = ("demonstrated", "suspected", "unknown")
# Lists of cell patterns. A basis applies to its cells always, `gaps` where the grade is close or differs,
# `missing` where nothing is computed, and `concerns` ties the finding to cells without explaining a gap.
ROLES = (*BASES[1:], "gaps", "missing", "concerns")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What is printed, what we get, the evidence, and whether a conclusion of the work changes.

    A cell pattern is "exhibit", "exhibit row" or "exhibit row column", each part with shell wildcards. `test` names
    the test that reaches our value by a second method. With `unless_slot`, the finding lapses once that slot is filled.
    """

    id: str
    title: str
    printed: str
    computed: str
    evidence: str
    cause: str
    conclusion: str = ""
    test: str = ""
    unless_slot: str = ""
    erratum: bool | None = None
    cells: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.cause not in CAUSES:
            raise ValueError(f"finding {self.id}: cause must be one of {', '.join(CAUSES)}, got {self.cause!r}")
        if self.cause == "demonstrated" and not self.test:
            raise ValueError(f"finding {self.id} is demonstrated, so it must name its test")

    @property
    def blames_the_work(self) -> bool:
        """Whether the print is at fault, and not an unprinted input or our data; `erratum` overrides the guess."""
        return not {"recovered", "stand_in", "missing"} & set(self.cells) if self.erratum is None else self.erratum

    def patterns(self, exhibit: str) -> list[tuple[str, str, str]]:
        """The (role, row pattern, column pattern) of each pattern that reaches `exhibit`."""
        parts = ((role, [*pattern.split(), "*", "*"]) for role, patterns in self.cells.items() for pattern in patterns)
        return [(role, words[1], words[2]) for role, words in parts if fnmatchcase(exhibit, words[0])]

    def parts(self) -> dict[str, str]:
        """The finding's paragraphs, by label."""
        tested = f" (`{self.test}`)" if self.test else ""
        return {
            "Printed": self.printed,
            "Computed": self.computed,
            "Evidence": self.evidence,
            "Cause": f"{self.cause}{tested}.",
            "Conclusions of the work": self.conclusion or "unchanged.",
        }

    def _repr_markdown_(self) -> str:
        return f"**Finding: {self.title}**\n\n{self.markdown()}"

    def markdown(self) -> str:
        """The finding as a list."""
        return "\n".join(f"- **{label}:** {' '.join(text.split())}" for label, text in self.parts().items())


@cache
def findings(source: str) -> dict[str, Finding]:
    """A work's register, by id."""
    register = {}
    for path in sorted((PAPERS / source / "findings").glob("*.toml")):
        try:
            for key, entry in tomllib.loads(path.read_text(encoding="utf-8")).items():
                if key in register:
                    raise ValueError(f"the id {key} is taken")
                cells = {role: entry.pop(role) for role in ROLES if role in entry}
                register[key] = Finding(id=key, cells=cells, **entry)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path}: {error}") from None
    return register
