"""Control surveys to and from files."""
