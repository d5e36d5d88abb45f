"""The two engineering problems: a shear frame and a crane girder."""

from .frame import Frame, Modes, Updating, mac
from .frame_files import read_frame, read_modes
from .girder import Girder
from .identification import Identification, identify

__all__ = [
    "Frame",
    "Girder",
    "Identification",
    "Modes",
    "Updating",
    "identify",
    "mac",
    "read_frame",
    "read_modes",
]
