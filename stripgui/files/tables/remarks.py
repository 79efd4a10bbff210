"""What a reading has to tell the operator."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """`plain` holds until the reader has had to make a choice that the operator should see."""

    name: str
    warnings: list[str] = field(default_factory=list)
    plain: bool = True

    def warn(self, text: str) -> None:
        if (warning := f"{self.name}: {text}") not in self.warnings:
            self.warnings.append(warning)

    def doubt(self, text: str) -> None:
        self.warn(text)
        self.plain = False
