"""Findings about the tables and GIS files that people bring."""

from velan.wording.message import Message

MESSAGES: dict[str, Message] = {}
