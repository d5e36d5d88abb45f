"""The paper's tables, and the settings of its experiments."""

from ...functions import Function
from ...methods import LDW, Dissipative, Method

# Wang and Hu's Tables 5 and 6: mean final values with 20 and with 40 particles.
TABLES_5_AND_6 = {
    "rastrigin": {
        "SF0": ("5.5572", "3.5623"),
        "SF1": ("5.20620", "3.56974"),
        "DF2": ("3.08128", "1.62999"),
        "DF3": ("0.47068", "0.07619"),
        "mine-clearing": ("0.19899", "0.05246"),
    },
    "griewank": {
        "SF0": ("0.0919", "0.0862"),
        "SF1": ("0.09609", "0.08622"),
        "DF2": ("0.08937", "0.08170"),
        "DF3": ("0.06506", "0.05673"),
        "mine-clearing": ("7.0499e-15", "1.1146e-15"),
    },
}


def table4(func: Function) -> tuple[list[tuple[float, float]], dict[str, Method]]:
    """The box and the four baselines of Wang and Hu's second experiment."""
    reach, corner = {"rastrigin": (10, (2.56, 5.12)), "griewank": (600, (300, 600))}[func.name]
    return [(-reach, reach)] * 10, {
        "SF0": LDW(boundary="none", start_range=corner),
        "SF1": LDW(boundary="none"),
        "DF2": Dissipative(boundary="none"),
        "DF3": Dissipative(boundary="none", w_start=0.4),
    }
