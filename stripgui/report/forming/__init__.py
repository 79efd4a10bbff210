"""What is shown of a strip that was formed from photographs."""
