"""The methods of `Interval`, written out so that editors and type checkers see them.

Made by `tools/generate.py` from the table of operations.
"""

from fractions import Fraction

from ivcalc.api.interval import Interval, Operand

class Methods:
    def abs(self) -> Interval:
        """abs(x): magnitude"""
    def sqr(self) -> Interval:
        """sqr(x): square"""
    def sqrt(self) -> Interval:
        """sqrt(x): square root"""
    def cbrt(self) -> Interval:
        """cbrt(x): cube root"""
    def rootn(self, n: Operand) -> Interval:
        """rootn(x, n): n-th root, for an integer n"""
    def recip(self) -> Interval:
        """recip(x): reciprocal"""
    def fma(self, y: Operand, z: Operand) -> Interval:
        """fma(x, y, z): x*y + z with one rounding"""
    def hypot(self, y: Operand, *more: Operand) -> Interval:
        """hypot(x, y, ...): sqrt(x^2 + y^2 + ...)"""
    def min(self, y: Operand, *more: Operand) -> Interval:
        """min(x, y, ...): the least of the arguments"""
    def max(self, y: Operand, *more: Operand) -> Interval:
        """max(x, y, ...): the greatest of the arguments"""
    def clamp(self, lo: Operand, hi: Operand) -> Interval:
        """clamp(x, lo, hi): x, held between lo and hi"""
    def mean(self, *more: Operand) -> Interval:
        """mean(x, ...): the average of the arguments"""
    def pow(self, y: Operand) -> Interval:
        """pow(x, y): IEEE 1788's power, which takes no negative base"""
    def pown(self, n: Operand) -> Interval:
        """pown(x, n): power with an integer exponent"""
    def exp(self) -> Interval:
        """exp(x): e^x"""
    def exp2(self) -> Interval:
        """exp2(x): 2^x"""
    def exp10(self) -> Interval:
        """exp10(x): 10^x"""
    def expm1(self) -> Interval:
        """expm1(x): e^x - 1, accurate near 0"""
    def log(self) -> Interval:
        """log(x): natural logarithm"""
    def ln(self) -> Interval:
        """log(x): natural logarithm"""
    def log2(self) -> Interval:
        """log2(x): logarithm to base 2"""
    def log10(self) -> Interval:
        """log10(x): logarithm to base 10"""
    def log1p(self) -> Interval:
        """log1p(x): log(1 + x), accurate near 0"""
    def sin(self) -> Interval:
        """sin(x): sine of an angle in radians"""
    def cos(self) -> Interval:
        """cos(x): cosine"""
    def tan(self) -> Interval:
        """tan(x): tangent"""
    def cot(self) -> Interval:
        """cot(x): cotangent"""
    def sec(self) -> Interval:
        """sec(x): secant"""
    def csc(self) -> Interval:
        """csc(x): cosecant"""
    def asin(self) -> Interval:
        """asin(x): inverse sine"""
    def acos(self) -> Interval:
        """acos(x): inverse cosine"""
    def atan(self) -> Interval:
        """atan(x): inverse tangent"""
    def acot(self) -> Interval:
        """acot(x): inverse cotangent, between 0 and pi"""
    def atan2(self, x: Operand) -> Interval:
        """atan2(y, x): angle of the point (x, y), above -pi and up to pi"""
    def sign(self) -> Interval:
        """sign(x): -1, 0 or 1"""
    def floor(self) -> Interval:
        """floor(x): round down to an integer"""
    def ceil(self) -> Interval:
        """ceil(x): round up to an integer"""
    def trunc(self) -> Interval:
        """trunc(x): round toward 0"""
    def round(self) -> Interval:
        """round(x): nearest integer, ties away from 0"""
    def roundtiestoaway(self) -> Interval:
        """round(x): nearest integer, ties away from 0"""
    def roundtiestoeven(self) -> Interval:
        """roundtiestoeven(x): nearest integer, ties to even"""
    def mod(self, y: Operand) -> Interval:
        """mod(x, y): remainder of x/y, with the sign of y"""
    def sinh(self) -> Interval:
        """sinh(x): hyperbolic sine"""
    def cosh(self) -> Interval:
        """cosh(x): hyperbolic cosine"""
    def tanh(self) -> Interval:
        """tanh(x): hyperbolic tangent"""
    def coth(self) -> Interval:
        """coth(x): hyperbolic cotangent"""
    def sech(self) -> Interval:
        """sech(x): hyperbolic secant"""
    def csch(self) -> Interval:
        """csch(x): hyperbolic cosecant"""
    def asinh(self) -> Interval:
        """asinh(x): inverse hyperbolic sine"""
    def acosh(self) -> Interval:
        """acosh(x): inverse hyperbolic cosine"""
    def atanh(self) -> Interval:
        """atanh(x): inverse hyperbolic tangent"""
    def acoth(self) -> Interval:
        """acoth(x): inverse hyperbolic cotangent"""
    def digamma(self) -> Interval:
        """digamma(x): the slope of lgamma"""
    def gamma(self) -> Interval:
        """gamma(x): gamma function"""
    def lgamma(self) -> Interval:
        """lgamma(x): log(abs(gamma(x)))"""
    def factorial(self) -> Interval:
        """factorial(x): gamma(x + 1)"""
    def beta(self, y: Operand) -> Interval:
        """beta(x, y): beta function"""
    def erf(self) -> Interval:
        """erf(x): error function"""
    def erfc(self) -> Interval:
        """erfc(x): 1 - erf(x), accurate for large x"""
    def union(self, y: Operand, *more: Operand) -> Interval:
        """union(x, y, ...): the members of any argument"""
    def intersection(self, y: Operand, *more: Operand) -> Interval:
        """intersection(x, y, ...): the members of all arguments"""
    def difference(self, y: Operand) -> Interval:
        """difference(x, y): x without what is proved to lie in y"""
    def complement(self) -> Interval:
        """complement(x): the line without what is proved to lie in x"""
    def hull(self, *more: Operand) -> Interval:
        """hull(x, ...): the least interval around the arguments"""
    def closed(self) -> Interval:
        """closed(x): the hull with closed ends"""
    def open(self) -> Interval:
        """open(x): the hull with open ends; a closed end steps out"""
    def leftopen(self) -> Interval:
        """leftopen(x): the hull as (a, b]"""
    def rightopen(self) -> Interval:
        """rightopen(x): the hull as [a, b)"""
    def cancelminus(self, y: Operand) -> Interval:
        """cancelminus(x, y): the set z with y + z = x"""
    def cancelplus(self, y: Operand) -> Interval:
        """cancelplus(x, y): the set z with z - y = x"""
    def inf(self) -> float | Fraction:
        """inf(x): greatest lower bound"""
    def infimum(self) -> float | Fraction:
        """inf(x): greatest lower bound"""
    def sup(self) -> float | Fraction:
        """sup(x): least upper bound"""
    def supremum(self) -> float | Fraction:
        """sup(x): least upper bound"""
    def mid(self) -> float | Fraction:
        """mid(x): midpoint of the hull"""
    def midpoint(self) -> float | Fraction:
        """mid(x): midpoint of the hull"""
    def center(self) -> float | Fraction:
        """mid(x): midpoint of the hull"""
    def rad(self) -> float | Fraction:
        """rad(x): radius around the midpoint"""
    def radius(self) -> float | Fraction:
        """rad(x): radius around the midpoint"""
    def wid(self) -> float | Fraction:
        """wid(x): width of the hull"""
    def width(self) -> float | Fraction:
        """wid(x): width of the hull"""
    def mig(self) -> float | Fraction:
        """mig(x): least magnitude"""
    def mag(self) -> float | Fraction:
        """mag(x): greatest magnitude"""
    def left(self) -> float | Fraction:
        """left(x): the end that was written first"""
    def right(self) -> float | Fraction:
        """right(x): the end that was written second"""
    def sign_class(self) -> str:
        """class(x): sign class"""
    def type(self) -> str:
        """type(x): which ends of the hull are open"""
    def decoration(self) -> str:
        """decoration(x): IEEE 1788 decoration"""
    def subset(self, y: Operand) -> bool:
        """subset(x, y): every member of x is in y"""
    def inclusion(self, y: Operand) -> bool:
        """subset(x, y): every member of x is in y"""
    def isempty(self) -> bool:
        """isempty(x): has no member"""
    def isentire(self) -> bool:
        """isentire(x): is the whole line"""
    def ispoint(self) -> bool:
        """ispoint(x): has exactly one member"""
    def isproper(self) -> bool:
        """isproper(x): was not written high end first"""
    def isimproper(self) -> bool:
        """isimproper(x): was written high end first"""
    def iscommoninterval(self) -> bool:
        """iscommoninterval(x): is bounded and not empty"""
    def equal(self, y: Operand) -> bool:
        """equal(x, y): are the same set"""
    def strictsubset(self, y: Operand) -> bool:
        """strictsubset(x, y): a subset, and not equal"""
    def contains(self, y: Operand) -> bool:
        """contains(x, y): every member of y is in x"""
    def interior(self, y: Operand) -> bool:
        """interior(x, y): x is in y and holds no end of it"""
    def disjoint(self, y: Operand) -> bool:
        """disjoint(x, y): share no member"""
    def less(self, y: Operand) -> bool:
        """less(x, y): each end of x is at most that of y"""
    def strictless(self, y: Operand) -> bool:
        """strictless(x, y): each end of x is below that of y"""
    def precedes(self, y: Operand) -> bool:
        """precedes(x, y): no member of x is above one of y"""
    def strictprecedes(self, y: Operand) -> bool:
        """strictprecedes(x, y): all of x is below all of y"""
    def overlap(self, y: Operand) -> str:
        """overlap(x, y): how two closed hulls lie to each other"""
    def besselj(self, x: Operand) -> Interval:
        """besselj(n, x): Bessel function of the first kind, for an integer n"""
    def bessely(self, x: Operand) -> Interval:
        """bessely(n, x): Bessel function of the second kind, for an integer n"""
    def airyai(self) -> Interval:
        """airyai(x): Airy's function Ai"""
    def zeta(self) -> Interval:
        """zeta(x): Riemann's zeta function"""
    def lambertw(self, *more: Operand) -> Interval:
        """lambertw(x[, -1]): the w with w*exp(w) = x; with -1, the one below -1"""
    def expint(self) -> Interval:
        """expint(x): the exponential integral Ei"""
    def erfinv(self) -> Interval:
        """erfinv(x): the inverse of erf"""
    def normcdf(self) -> Interval:
        """normcdf(x): the chance that a standard normal is below x"""
    def norminv(self) -> Interval:
        """norminv(p): the inverse of normcdf"""
    def binomial(self, k: Operand) -> Interval:
        """binomial(n, k): n choose k, for reals too"""
