"""The search for blunders, their likely causes, and their wording."""
