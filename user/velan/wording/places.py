"""Findings about where things are: units, numbers of stations and coordinate systems."""

from velan.wording.message import Message

MESSAGES: dict[str, Message] = {}
