"""Our own small stand-ins for rivals that the paper cites without defining them."""

from ...methods import LDW

GLDW = LDW(fall=0.5)
