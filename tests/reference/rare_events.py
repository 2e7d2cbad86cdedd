"""Reliability problems with a known pf, for the tests and the benchmarks.

Those named RP, and the last three of `TNO`, are from TNO's reliability problem repository. Their formulas and
probabilities are as otbenchmark 0.2.1 gives them. `TRAPS` are ours, and have closed forms or one-dimensional integrals.
"""

from typing import NamedTuple

import numpy as np
from scipy import integrate, stats

from reference.problems import random

tail = stats.norm.sf


class Problem(NamedTuple):
    pf: float
    limit_state: str | list[str]
    parameters: dict
    models: dict | None = None

    def study(self, method, **settings):
        blocks = {"models": self.models} if self.models else {}
        reliability = {"limit_state": self.limit_state, "method": method, **settings}
        return {"parameters": self.parameters, "reliability": reliability, **blocks}


def numbered(*variables):
    return {f"x{k}": variable for k, variable in enumerate(variables, 1)}


def several(family, *moments):
    return [random(family, mean, std=std) for mean, std in moments]


def standard(count):
    return numbered(*several("normal", *[(0, 1)] * count))


def uniform(low, high):
    return {"distribution": "uniform", "min": low, "max": high}


def total(term, count, first=1):
    return "(" + "+".join(term.format(f"x{k}") for k in range(first, count + 1)) + ")"


def normal(*moments):
    return numbered(*several("normal", *moments))


# The repository's 2.87e-7 and 7.65e-7 are 6% from these integrals, which is more than our intervals.
_SWITCH = sum(
    integrate.quad(lambda x, beta=beta: stats.norm.pdf(x, 4) * tail(beta(x)), *ends, epsabs=0)[0]
    for beta, ends in ((lambda x: (10 - x) / np.sqrt(1.25), (-5, 5)), (lambda x: x, (5, 13)))
)
_PRODUCT = 4 * integrate.quad(lambda x: stats.norm.pdf(x) * tail(12.5 / x), 0.1, 12, epsabs=0)[0]
TNO = {
    "RP8": Problem(
        7.898e-4, "x1+2*x2+2*x3+x4-5*x5-5*x6", numbered(*several("lognormal", *[(120, 12)] * 4, (50, 10), (40, 8)))
    ),
    "RP14": Problem(
        7.7285e-4,
        "x1-32/(pi*x2^3)*sqrt(x3^2*x4^2/16+x5^2)",
        normal((0, 1), (39, 0.1), (0, 1), (400, 0.1), (250_000, 35_000))
        | {"x1": uniform(70, 80), "x3": random("gumbel", 1500, std=350)},
    ),
    "RP22": Problem(4.207e-3, "2.5-(x1+x2)/sqrt(2)+0.1*(x1-x2)^2", standard(2)),
    "RP24": Problem(2.86e-3, "2.5-0.2357*(x1-x2)+0.00463*(x1+x2-20)^4", normal((10, 3), (10, 3))),
    "RP25": Problem(4.149e-5, "max(x1^2-8*x2+16,-16*x1+x2+32)", standard(2)),
    "RP28": Problem(1.453e-7, "x1*x2-146.14", normal((78064, 11710), (0.0104, 0.00156))),
    "RP31": Problem(3.227e-3, "2-x2+256*x1^4", standard(2)),
    "RP33": Problem(2.57e-3, "min(-x1-x2-x3+3*sqrt(3),-x3+3)", standard(3)),
    "RP35": Problem(3.479e-3, "min(2-x2+exp(-0.1*x1^2)+(0.2*x1)^4,4.5-x1*x2)", standard(2)),
    "RP38": Problem(
        8.1e-3,
        "155900-x1*x2^3/(2*x3^3)*(x4^2-4*x5*x6*x7^2+x4*(x6+4*x5+2*x6*x7))/(x4*x5*(x4+x6+2*x6*x7))",
        normal(*((mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036))),
    ),
    "RP53": Problem(3.13e-2, "sin(2.5*x1*180/pi)+2-(x1^2+4)*(x2-1)/20", normal((1.5, 1), (2.5, 1))),
    "RP54": Problem(9.98e-4, total("{}", 20) + "-8.951", numbered(*[random("exponential", 1)] * 20)),
    "RP55": Problem(
        0.56,
        "min(0.2+0.6*(x1-x2)^4-abs(x1-x2)/sqrt(2),5/sqrt(2)-2.2-abs(x1-x2))",
        numbered(uniform(-1, 1), uniform(-1, 1)),
    ),
    "RP57": Problem(2.84e-2, "min(max(3-x1^2+x2^3,2-x1-8*x2),(x1+3)^2+(x2+3)^2-4)", standard(2)),
    "RP60": Problem(
        4.56e-2,
        "min(x1-x5,max(min(x2,x3,x4)-x5/2,max(x4,min(x2,x3))-x5))",
        numbered(*several("lognormal", (2200, 220), (2100, 210), (2300, 230), (2000, 200), (1200, 480))),
    ),
    "RP63": Problem(3.79e-4, "0.1*" + total("{}^2", 100, 2) + "-4.5-x1", standard(100)),
    "RP75": Problem(9.819e-3, "3-x1*x2", standard(2)),
    "RP77": Problem(_SWITCH, "where(x3<=5,x1-x2-x3,x3-x2)", normal((10, 0.5), (0, 1), (4, 1))),
    "RP89": Problem(5.43e-3, "min(8-x1^2-x2,6-x1/5-x2)", standard(2)),
    "RP91": Problem(
        6.97e-4,
        "min(0.847+0.96*x2+0.986*x3-0.216*x4+0.077*x2^2+0.11*x3^2+7/378*x4^2-x3*x2-0.106*x2*x4-0.11*x3*x4,"
        "84000*x1/sqrt(x3^2+x4^2-x3*x4+3*x5^2)-1,84000*x1/abs(x4)-1)",
        normal((0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11)),
    ),
    "RP107": Problem(2.92e-7, "5*sqrt(10)-" + total("{}", 10), standard(10)),
    "RP110": Problem(3.19e-5, "min(where(x1<=3.5,0.85-0.1*x1,4-x1),where(x2<=2,2.3-x2,0.5-0.1*x2))", standard(2)),
    "RP111": Problem(_PRODUCT, "12.5-abs(x1*x2)", standard(2)),
    "four branches": Problem(2.223e-3, "min(3+0.1*(x1-x2)^2-abs(x1+x2)/sqrt(2),7/sqrt(2)-abs(x1-x2))", standard(2)),
    "R - S": Problem(7.865e-2, "x1-x2", normal((4, 1), (2, 1))),
    "axial beam": Problem(
        2.92e-2, "x1-x2/(pi*1e-4)", numbered(random("lognormal", 3e6, std=3e5), random("normal", 750, std=50))
    ),
}

_BALL = stats.ncx2.cdf(1, 3, 25)
_CORNER = integrate.quad(lambda x: stats.norm.pdf(x) * tail(3 + 2 * abs(x)), -9, 9, points=[0])[0]
TRAPS = {
    "plane, 100 variables": Problem(tail(6), "60-" + total("{}", 100), standard(100)),
    "two planes, 100 variables": Problem(2 * tail(5), "50-abs" + total("{}", 100), standard(100)),
    "sphere, 10 variables": Problem(stats.chi2.sf(50, 10), "50-" + total("{}^2", 10), standard(10)),
    "sphere, 100 variables": Problem(stats.chi2.sf(180, 100), "180-" + total("{}^2", 100), standard(100)),
    "only a sign": Problem(tail(5), "where(x1+x2>5*sqrt(2),-1,1)", standard(2)),
    "plateau, 10 variables": Problem(tail(5), "min(1,5-" + total("{}", 10) + "/sqrt(10))", standard(10)),
    "plateau, 50 variables": Problem(tail(5), "min(2,5-" + total("{}", 50) + "/sqrt(50))", standard(50)),
    "stairs": Problem(tail(5), "where(x1<1,3,where(x1<3,2,where(x1<5,1,-1)))+0*x2", standard(2)),
    "hidden cliff": Problem(tail(4) + tail(5.5), "where(x2>4,-1,5.5-x1)", standard(2)),
    "unlike scales": Problem(tail(4) + tail(5), "min(1000*(4-x1),(5-x2)/1000)", standard(2)),
    "series": Problem(2 * tail(4.5) + tail(5), ["1000*(4.5-x1)", "4.5+x1", "(5-x2)/1000", "1+x3^2"], standard(3)),
    "wedge": Problem(_CORNER, "3+2*abs(x1)-x2", standard(2)),
    "corner": Problem(tail(2.5) ** 3, "2.5-min(x1,x2,x3)", standard(3)),
    "parallel, 5 members": Problem(tail(2) ** 5, "2-min(x1,x2,x3,x4,x5)", standard(5)),
    "small ball": Problem(_BALL, "(x1-3)^2+(x2-4)^2+x3^2-1", standard(3)),
    "20 modes": Problem(
        -np.expm1(20 * stats.norm.logcdf(4.5)), "4.5-max" + total("{}", 20).replace("+", ","), standard(20)
    ),
}
