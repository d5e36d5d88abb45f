"""Our guess at a rival that the paper cites without defining.

The book no longer runs it. Notebooks downloaded from earlier releases import it.
"""

from ...methods import LDW

GLDW = LDW(fall=0.5)
