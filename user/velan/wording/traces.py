"""Findings about what the formats of records say, and which traces count."""

from velan.wording.message import Message

MESSAGES: dict[str, Message] = {}
