"""Findings about other programs' picks."""

from velan.wording.message import Message

MESSAGES: dict[str, Message] = {}
