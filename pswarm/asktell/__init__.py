"""Ask for points and tell their values, for objectives that are measured outside Python."""

from .search import AskTell

__all__ = ["AskTell"]
