"""Frames and measured modes from CSV files or workbooks whose headers state their units."""

from .frames import frame_table, read_frame, write_frame
from .modes import read_modes

__all__ = ["frame_table", "read_frame", "read_modes", "write_frame"]
