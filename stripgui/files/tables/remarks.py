"""What a reading has to tell the operator."""

from dataclasses import dataclass, field

from stripgui.findings import Finding
from stripgui.remedies import Remedy


@dataclass
class Remarks:
    """`plain` holds until the reader has had to make a choice that the operator should see.

    `repeated_header` is the line on which the header stands a second time, if it does.
    """

    name: str
    findings: list[Finding] = field(default_factory=list)
    plain: bool = True
    repeated_header: int = 0

    def warn(self, text: str, *remedies: Remedy) -> None:
        """Record a warning once, under the file's name."""
        finding = Finding("warning", f"{self.name}: {text}", remedies=remedies)
        if finding not in self.findings:
            self.findings.append(finding)

    def doubt(self, text: str, *remedies: Remedy) -> None:
        """Warn of a guess, which the window shows before it imports the file."""
        self.warn(text, *remedies)
        self.plain = False
