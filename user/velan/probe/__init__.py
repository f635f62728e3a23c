"""The interactive view of one event."""
