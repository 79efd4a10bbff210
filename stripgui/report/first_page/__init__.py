"""The first page of a report, which is enough to sign."""
