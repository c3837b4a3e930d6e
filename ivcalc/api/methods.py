"""The methods of `Interval`, written out so that editors and type checkers see them.

Made by `tools/generate.py` from the table of operations.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ivcalc.api.interval import Interval, Operand


class Methods:
    __slots__ = ()

    def _unary(self, name: str) -> "Interval":
        raise NotImplementedError

    def _call(self, name: str, *others: "Operand") -> Any:
        raise NotImplementedError

    def abs(self) -> "Interval":
        """abs(x): magnitude"""
        return self._unary("abs")

    def sqr(self) -> "Interval":
        """sqr(x): square"""
        return self._unary("sqr")

    def sqrt(self) -> "Interval":
        """sqrt(x): square root"""
        return self._unary("sqrt")

    def cbrt(self) -> "Interval":
        """cbrt(x): cube root"""
        return self._unary("cbrt")

    def rootn(self, n: "Operand") -> "Interval":
        """rootn(x, n): n-th root, for an integer n"""
        result: Interval = self._call("rootn", n)
        return result

    def recip(self) -> "Interval":
        """recip(x): reciprocal"""
        return self._unary("recip")

    def fma(self, y: "Operand", z: "Operand") -> "Interval":
        """fma(x, y, z): x*y + z with one rounding"""
        result: Interval = self._call("fma", y, z)
        return result

    def hypot(self, y: "Operand", *more: "Operand") -> "Interval":
        """hypot(x, y, ...): sqrt(x^2 + y^2 + ...)"""
        result: Interval = self._call("hypot", y, *more)
        return result

    def min(self, y: "Operand", *more: "Operand") -> "Interval":
        """min(x, y, ...): the least of the arguments"""
        result: Interval = self._call("min", y, *more)
        return result

    def max(self, y: "Operand", *more: "Operand") -> "Interval":
        """max(x, y, ...): the greatest of the arguments"""
        result: Interval = self._call("max", y, *more)
        return result

    def clamp(self, lo: "Operand", hi: "Operand") -> "Interval":
        """clamp(x, lo, hi): x, held between lo and hi"""
        result: Interval = self._call("clamp", lo, hi)
        return result

    def mean(self, *more: "Operand") -> "Interval":
        """mean(x, ...): the average of the arguments"""
        result: Interval = self._call("mean", *more)
        return result

    def pow(self, y: "Operand") -> "Interval":
        """pow(x, y): IEEE 1788's power, which takes no negative base"""
        result: Interval = self._call("pow", y)
        return result

    def pown(self, n: "Operand") -> "Interval":
        """pown(x, n): power with an integer exponent"""
        result: Interval = self._call("pown", n)
        return result

    def exp(self) -> "Interval":
        """exp(x): e^x"""
        return self._unary("exp")

    def exp2(self) -> "Interval":
        """exp2(x): 2^x"""
        return self._unary("exp2")

    def exp10(self) -> "Interval":
        """exp10(x): 10^x"""
        return self._unary("exp10")

    def expm1(self) -> "Interval":
        """expm1(x): e^x - 1, accurate near 0"""
        return self._unary("expm1")

    def log(self) -> "Interval":
        """log(x): natural logarithm"""
        return self._unary("log")

    def ln(self) -> "Interval":
        """log(x): natural logarithm"""
        return self._unary("ln")

    def log2(self) -> "Interval":
        """log2(x): logarithm to base 2"""
        return self._unary("log2")

    def log10(self) -> "Interval":
        """log10(x): logarithm to base 10"""
        return self._unary("log10")

    def log1p(self) -> "Interval":
        """log1p(x): log(1 + x), accurate near 0"""
        return self._unary("log1p")

    def sin(self) -> "Interval":
        """sin(x): sine of an angle in radians"""
        return self._unary("sin")

    def cos(self) -> "Interval":
        """cos(x): cosine"""
        return self._unary("cos")

    def tan(self) -> "Interval":
        """tan(x): tangent"""
        return self._unary("tan")

    def cot(self) -> "Interval":
        """cot(x): cotangent"""
        return self._unary("cot")

    def sec(self) -> "Interval":
        """sec(x): secant"""
        return self._unary("sec")

    def csc(self) -> "Interval":
        """csc(x): cosecant"""
        return self._unary("csc")

    def asin(self) -> "Interval":
        """asin(x): inverse sine"""
        return self._unary("asin")

    def acos(self) -> "Interval":
        """acos(x): inverse cosine"""
        return self._unary("acos")

    def atan(self) -> "Interval":
        """atan(x): inverse tangent"""
        return self._unary("atan")

    def acot(self) -> "Interval":
        """acot(x): inverse cotangent, between 0 and pi"""
        return self._unary("acot")

    def atan2(self, x: "Operand") -> "Interval":
        """atan2(y, x): angle of the point (x, y), above -pi and up to pi"""
        result: Interval = self._call("atan2", x)
        return result

    def sign(self) -> "Interval":
        """sign(x): -1, 0 or 1"""
        return self._unary("sign")

    def floor(self) -> "Interval":
        """floor(x): round down to an integer"""
        return self._unary("floor")

    def ceil(self) -> "Interval":
        """ceil(x): round up to an integer"""
        return self._unary("ceil")

    def trunc(self) -> "Interval":
        """trunc(x): round toward 0"""
        return self._unary("trunc")

    def round(self) -> "Interval":
        """round(x): nearest integer, ties away from 0"""
        return self._unary("round")

    def roundtiestoaway(self) -> "Interval":
        """round(x): nearest integer, ties away from 0"""
        return self._unary("roundtiestoaway")

    def roundtiestoeven(self) -> "Interval":
        """roundtiestoeven(x): nearest integer, ties to even"""
        return self._unary("roundtiestoeven")

    def mod(self, y: "Operand") -> "Interval":
        """mod(x, y): remainder of x/y, with the sign of y"""
        result: Interval = self._call("mod", y)
        return result

    def sinh(self) -> "Interval":
        """sinh(x): hyperbolic sine"""
        return self._unary("sinh")

    def cosh(self) -> "Interval":
        """cosh(x): hyperbolic cosine"""
        return self._unary("cosh")

    def tanh(self) -> "Interval":
        """tanh(x): hyperbolic tangent"""
        return self._unary("tanh")

    def coth(self) -> "Interval":
        """coth(x): hyperbolic cotangent"""
        return self._unary("coth")

    def sech(self) -> "Interval":
        """sech(x): hyperbolic secant"""
        return self._unary("sech")

    def csch(self) -> "Interval":
        """csch(x): hyperbolic cosecant"""
        return self._unary("csch")

    def asinh(self) -> "Interval":
        """asinh(x): inverse hyperbolic sine"""
        return self._unary("asinh")

    def acosh(self) -> "Interval":
        """acosh(x): inverse hyperbolic cosine"""
        return self._unary("acosh")

    def atanh(self) -> "Interval":
        """atanh(x): inverse hyperbolic tangent"""
        return self._unary("atanh")

    def acoth(self) -> "Interval":
        """acoth(x): inverse hyperbolic cotangent"""
        return self._unary("acoth")

    def gamma(self) -> "Interval":
        """gamma(x): gamma function"""
        return self._unary("gamma")

    def lgamma(self) -> "Interval":
        """lgamma(x): log(abs(gamma(x)))"""
        return self._unary("lgamma")

    def factorial(self) -> "Interval":
        """factorial(x): gamma(x + 1)"""
        return self._unary("factorial")

    def beta(self, y: "Operand") -> "Interval":
        """beta(x, y): beta function"""
        result: Interval = self._call("beta", y)
        return result

    def erf(self) -> "Interval":
        """erf(x): error function"""
        return self._unary("erf")

    def erfc(self) -> "Interval":
        """erfc(x): 1 - erf(x), accurate for large x"""
        return self._unary("erfc")

    def union(self, y: "Operand", *more: "Operand") -> "Interval":
        """union(x, y, ...): the members of any argument"""
        result: Interval = self._call("union", y, *more)
        return result

    def intersection(self, y: "Operand", *more: "Operand") -> "Interval":
        """intersection(x, y, ...): the members of all arguments"""
        result: Interval = self._call("intersection", y, *more)
        return result

    def difference(self, y: "Operand") -> "Interval":
        """difference(x, y): x without what is proved to lie in y"""
        result: Interval = self._call("difference", y)
        return result

    def complement(self) -> "Interval":
        """complement(x): the line without what is proved to lie in x"""
        result: Interval = self._call("complement")
        return result

    def hull(self, *more: "Operand") -> "Interval":
        """hull(x, ...): the least interval around the arguments"""
        result: Interval = self._call("hull", *more)
        return result

    def closed(self) -> "Interval":
        """closed(x): the hull with closed ends"""
        result: Interval = self._call("closed")
        return result

    def open(self) -> "Interval":
        """open(x): the hull with open ends; a closed end steps out"""
        result: Interval = self._call("open")
        return result

    def leftopen(self) -> "Interval":
        """leftopen(x): the hull as (a, b]"""
        result: Interval = self._call("leftopen")
        return result

    def rightopen(self) -> "Interval":
        """rightopen(x): the hull as [a, b)"""
        result: Interval = self._call("rightopen")
        return result

    def cancelminus(self, y: "Operand") -> "Interval":
        """cancelminus(x, y): the set z with y + z = x"""
        result: Interval = self._call("cancelminus", y)
        return result

    def cancelplus(self, y: "Operand") -> "Interval":
        """cancelplus(x, y): the set z with z - y = x"""
        result: Interval = self._call("cancelplus", y)
        return result

    def inf(self) -> float | Fraction:
        """inf(x): greatest lower bound"""
        result: float | Fraction = self._call("inf")
        return result

    def infimum(self) -> float | Fraction:
        """inf(x): greatest lower bound"""
        result: float | Fraction = self._call("infimum")
        return result

    def sup(self) -> float | Fraction:
        """sup(x): least upper bound"""
        result: float | Fraction = self._call("sup")
        return result

    def supremum(self) -> float | Fraction:
        """sup(x): least upper bound"""
        result: float | Fraction = self._call("supremum")
        return result

    def mid(self) -> float | Fraction:
        """mid(x): midpoint of the hull"""
        result: float | Fraction = self._call("mid")
        return result

    def midpoint(self) -> float | Fraction:
        """mid(x): midpoint of the hull"""
        result: float | Fraction = self._call("midpoint")
        return result

    def center(self) -> float | Fraction:
        """mid(x): midpoint of the hull"""
        result: float | Fraction = self._call("center")
        return result

    def rad(self) -> float | Fraction:
        """rad(x): radius around the midpoint"""
        result: float | Fraction = self._call("rad")
        return result

    def radius(self) -> float | Fraction:
        """rad(x): radius around the midpoint"""
        result: float | Fraction = self._call("radius")
        return result

    def wid(self) -> float | Fraction:
        """wid(x): width of the hull"""
        result: float | Fraction = self._call("wid")
        return result

    def width(self) -> float | Fraction:
        """wid(x): width of the hull"""
        result: float | Fraction = self._call("width")
        return result

    def mig(self) -> float | Fraction:
        """mig(x): least magnitude"""
        result: float | Fraction = self._call("mig")
        return result

    def mag(self) -> float | Fraction:
        """mag(x): greatest magnitude"""
        result: float | Fraction = self._call("mag")
        return result

    def left(self) -> float | Fraction:
        """left(x): the end that was written first"""
        result: float | Fraction = self._call("left")
        return result

    def right(self) -> float | Fraction:
        """right(x): the end that was written second"""
        result: float | Fraction = self._call("right")
        return result

    def sign_class(self) -> str:
        """class(x): sign class"""
        result: str = self._call("class")
        return result

    def type(self) -> str:
        """type(x): which ends of the hull are open"""
        result: str = self._call("type")
        return result

    def decoration(self) -> str:
        """decoration(x): IEEE 1788 decoration"""
        result: str = self._call("decoration")
        return result

    def subset(self, y: "Operand") -> bool:
        """subset(x, y): every member of x is in y"""
        result: bool = self._call("subset", y)
        return result

    def inclusion(self, y: "Operand") -> bool:
        """subset(x, y): every member of x is in y"""
        result: bool = self._call("inclusion", y)
        return result

    def isempty(self) -> bool:
        """isempty(x): has no member"""
        result: bool = self._call("isempty")
        return result

    def isentire(self) -> bool:
        """isentire(x): is the whole line"""
        result: bool = self._call("isentire")
        return result

    def ispoint(self) -> bool:
        """ispoint(x): has exactly one member"""
        result: bool = self._call("ispoint")
        return result

    def isproper(self) -> bool:
        """isproper(x): was not written high end first"""
        result: bool = self._call("isproper")
        return result

    def isimproper(self) -> bool:
        """isimproper(x): was written high end first"""
        result: bool = self._call("isimproper")
        return result

    def iscommoninterval(self) -> bool:
        """iscommoninterval(x): is bounded and not empty"""
        result: bool = self._call("iscommoninterval")
        return result

    def equal(self, y: "Operand") -> bool:
        """equal(x, y): are the same set"""
        result: bool = self._call("equal", y)
        return result

    def strictsubset(self, y: "Operand") -> bool:
        """strictsubset(x, y): a subset, and not equal"""
        result: bool = self._call("strictsubset", y)
        return result

    def contains(self, y: "Operand") -> bool:
        """contains(x, y): every member of y is in x"""
        result: bool = self._call("contains", y)
        return result

    def interior(self, y: "Operand") -> bool:
        """interior(x, y): x is in y and holds no end of it"""
        result: bool = self._call("interior", y)
        return result

    def disjoint(self, y: "Operand") -> bool:
        """disjoint(x, y): share no member"""
        result: bool = self._call("disjoint", y)
        return result

    def less(self, y: "Operand") -> bool:
        """less(x, y): each end of x is at most that of y"""
        result: bool = self._call("less", y)
        return result

    def strictless(self, y: "Operand") -> bool:
        """strictless(x, y): each end of x is below that of y"""
        result: bool = self._call("strictless", y)
        return result

    def precedes(self, y: "Operand") -> bool:
        """precedes(x, y): no member of x is above one of y"""
        result: bool = self._call("precedes", y)
        return result

    def strictprecedes(self, y: "Operand") -> bool:
        """strictprecedes(x, y): all of x is below all of y"""
        result: bool = self._call("strictprecedes", y)
        return result

    def overlap(self, y: "Operand") -> str:
        """overlap(x, y): how two closed hulls lie to each other"""
        result: str = self._call("overlap", y)
        return result
