"""The workspaces for the control survey and for equations."""
