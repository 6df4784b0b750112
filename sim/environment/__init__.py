"""The forces on the spacecraft."""
