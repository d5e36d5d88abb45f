"""The two engineering problems: a shear frame and a crane girder."""

from .fitting.identification import identify
from .fitting.result import Identification
from .frame import Frame, Modes, Updating, mac
from .frame_files import read_frame, read_modes, write_frame
from .girder import Girder
from .provenance import Column, FileWarning, Source

__all__ = [
    "Column",
    "FileWarning",
    "Frame",
    "Girder",
    "Identification",
    "Modes",
    "Source",
    "Updating",
    "identify",
    "mac",
    "read_frame",
    "read_modes",
    "write_frame",
]
