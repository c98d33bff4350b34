"""Planes of spectra: their arithmetic, and the Boolean operators of Verdegem et al. (2008).

AND is the point-by-point product, which keeps only what every plane has; OR is the sum; NOT is a
mask with holes where the plane has peaks. Unlike the paper's (J Biomol NMR 42:11), AND first scales
each plane by its local noise, or water would be all that it shows, and it is zero where both planes
have the unwanted sign. The paper's is `a * b`. AND and OR of two masks give a mask.

>>> axes = Axis("15N", 2, 121.0, -1.0, 60.8), Axis("1H", 2, 8.1, -0.1, 600.1)
>>> alpha = Plane(np.array([[9.0, 8.0], [0.0, 0.0]]), axes, noise=1.0)
>>> beta = Plane(np.array([[0.0, -7.0], [-6.0, 0.0]]), axes, noise=1.0, sign=-1)
>>> round((alpha & beta).value(H=8.0, N=121.0) / PRODUCT_HEIGHT, 6)
1.0
>>> (alpha & ~beta).values.astype(bool).tolist()
[[True, False], [False, False]]
>>> difference = 2 * alpha - beta
>>> np.asarray(difference).tolist(), round(difference.noise**2)
([[18.0, 23.0], [6.0, 0.0]], 5)
"""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.planes.found import Peaks
from planeops.planes.grid import DETECTABLE, NO_RIDGES, PICTURES, Grid, Ridges, shared_axes
from planeops.planes.regions import Regions, regions_of
from planeops.spectra.axis import Axis
from planeops.spectra.noise import noise_gain
from planeops.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from planeops.planes.drawing.plot import Assigned

PRODUCT_HEIGHT = 1e10  # of a product's highest point, as in the paper
BINDING = "|", "&", "+-", "*"  # operators from the loosest, as in Python


@dataclass(frozen=True, eq=False, repr=False)
class Plane(Grid):
    """`axes` are those of the rows and the columns. Wanted peaks have the given `sign`."""

    _: KW_ONLY
    linear: bool = False  # a sum of lines and noise, as a spectrum is and a product is not
    both_signs: bool = False  # whether its peaks include those of the other sign
    extremes: tuple[Grid, ...] = ()  # of the planes summed: weak peaks show here, not in the sum

    __array_priority__ = 1.0  # so that a NumPy number times a plane is a plane

    def __and__(self, other: "Plane") -> "Plane":
        if not isinstance(other, Plane):
            return NotImplemented
        if self._is_mask and other._is_mask:
            return self._logical(other, "&", np.logical_and)
        return self.levelled()._product(other.levelled(), "&")

    def __or__(self, other: "Plane") -> "Plane":
        if not isinstance(other, Plane):
            return NotImplemented
        if self._is_mask and other._is_mask:
            return self._logical(other, "|", np.logical_or)
        total = self._sum(other._scaled(self.sign * other.sign))
        return replace(total, title=_joined(self, "|", other), both_signs=False)

    def __invert__(self) -> "Plane":
        return self.mask()

    def __bool__(self) -> bool:
        raise TypeError("Combine planes with &, | and ~, not with `and`, `or` and `not`.")

    def __add__(self, other: "Plane | float") -> "Plane":
        if isinstance(other, Plane):
            return replace(self._sum(other), title=_joined(self, "+", other))
        if not isinstance(other, Real):
            return NotImplemented
        if not other:  # as `sum` starts
            return self
        values, title = self.values + _finite(other), _joined(self, "+", other)
        return replace(self, values=values, title=title, ridges=self.known_ridges, extremes=())

    def __sub__(self, other: "Plane | float") -> "Plane":
        title = _joined(self, "-", other)
        return replace(self + -other, title=title, both_signs=True, extremes=())

    def __rsub__(self, other: float) -> "Plane":
        return replace(-self + other, title=_joined(other, "-", self))

    def __mul__(self, other: "Plane | float") -> "Plane":
        """Scaled by a number; with another plane, the paper's plain product."""
        if isinstance(other, Plane):
            return self._product(other, "*")
        if not isinstance(other, Real):
            return NotImplemented
        sign = self.sign if other >= 0 else 1
        return replace(self._scaled(_finite(other)), sign=sign, title=_joined(other, "*", self))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, number: float) -> "Plane":
        if not isinstance(number, Real) or not number:
            raise PlaneopsError("A plane can only be divided by a number other than zero.")
        return self * (1 / number)

    def __neg__(self) -> "Plane":
        """Its wanted peaks are those that were negative."""
        return replace(self * -1, title=f"-{_bracketed(self, len(BINDING))}")

    def __abs__(self) -> "Plane":
        return self._changed("abs", np.abs(self.values), sign=1, linear=False, extremes=())

    def minimum(self, other: "Plane") -> "Plane":
        """Point by point."""
        return self._either(other, np.minimum)

    def maximum(self, other: "Plane") -> "Plane":
        """Point by point."""
        return self._either(other, np.maximum)

    def normalised(self) -> "Plane":
        """With its wanted peaks positive, and the highest of them at PRODUCT_HEIGHT."""
        wanted = self.values * self.sign
        top = float(wanted.max() if wanted.max() > 0 else -wanted.min())
        return replace(self._scaled(self.sign * (PRODUCT_HEIGHT / top if top > 0 else 1)), sign=1)

    def mask(self, threshold: float | None = None) -> "Plane":
        """NOT: 0 where the plane passes `threshold`, a share of its top, and 1 elsewhere.

        Without a threshold, the holes are where the plane stands out from its local noise, or
        where any plane that was summed into it does.
        """
        if threshold is None:
            holes = self._significance(self.axes) > DETECTABLE
        else:
            heights = self.levelled().values * self.sign
            holes = heights > threshold * max(heights.max(), 0)
        title = self.title and f"~({self.title})"
        return Plane((~holes).astype(np.float32), self.axes, 0.0, 1, title)

    def widened(self, **ppm: float) -> "Plane":
        """A mask whose holes reach so much further, as in `(~plane).widened(H=0.02, N=0.2)`.

        Of a mask that is mostly hole, such as `~~plane`, the islands are widened.
        """
        from planeops.planes import filters

        if not np.isin(self.values, (0, 1)).all():
            raise PlaneopsError(f"{self!r} is no mask. Make one with ~, and widen that.")
        values = filters.widened(self.values, self._points(ppm), self.values.mean() >= 0.5)
        return self._changed("widened", values)

    def smoothed(self, **ppm: float) -> "Plane":
        """By a Gaussian of these full widths at half height, as in `smoothed(H=0.02, N=0.2)`."""
        from planeops.planes import filters

        values = filters.smoothed(self.values.astype(np.float32), self._points(ppm))
        return self._changed("smoothed", values, noise=self.noise * noise_gain(self.values, values))

    def without_ridges(self) -> "Plane":
        """With water and t1 ridges brought down to the usual noise. Peaks keep their heights."""
        from planeops.planes import filters

        values = filters.without_ridges(self)
        return self._changed("without_ridges", values, ridges=NO_RIDGES, extremes=())

    def offset(self, reference: "Plane") -> dict[str, float]:
        """The ppm to add to each axis to lay its peaks on another's, by cross-correlation."""
        from planeops.planes import filters

        return dict(zip(self.names, filters.offset(self, reference).tolist(), strict=True))

    def aligned(self, reference: "Plane") -> "Plane":
        """Shifted by its `offset` from another plane, which its title then states."""
        offset = self.offset(reference)
        moves = ", ".join(f"{name}={ppm:+.3f}" for name, ppm in offset.items())
        return replace(self.shifted(**offset), title=f"shifted({self.title}, {moves})")

    def shifted(self, **ppm: float) -> Self:
        extremes = tuple(each.shifted(**ppm) for each in self.extremes)
        return replace(super().shifted(**ppm), extremes=extremes)

    def apply(
        self, function: Callable[[NDArray[Any]], ArrayLike], noise: float | None = None
    ) -> "Plane":
        """`function` of the values, on the same axes. Unless given, the noise is measured again."""
        result = np.asarray(function(self.values.copy()))
        if result.dtype.kind not in "biuf" or not np.isfinite(result).all():
            raise PlaneopsError("The function must give a finite, real number for every point.")
        values = result.astype(np.result_type(result, np.float32))
        changed = Plane(values, self.axes, 0.0, 1, self.title)
        if result.dtype == bool:
            return changed
        noise = self.noise * noise_gain(self.values, values) if noise is None else noise
        sign = self.sign if (values * self.sign).max() > DETECTABLE * noise else -self.sign
        return replace(changed, noise=noise, sign=sign, both_signs=self.both_signs)

    def peaks(self, threshold: float | None = None, *, fit: bool | None = None) -> Peaks:
        """Those clear of the local noise, or above a share of the top; the strongest first.

        A spectrum's are fitted, which parts overlapped ones and passes over wiggles. Those of a
        product, a projection or a plane of your own are its maxima. `fit` overrides that.
        """
        from planeops.planes import picking

        fit = self.linear if fit is None else fit
        return picking.plane_peaks(self, self._signs, threshold, fit)

    def regions(self, threshold: float | None = None) -> Regions:
        """Its peaks as regions, each with its volume, centre, extent and mask; the highest first.

        They reach down into the local noise, or to `threshold`, a share of the top.
        """
        return regions_of(self, self._signs, threshold)

    def to_nmrglue(self, format: str = "pipe") -> tuple[dict[Any, Any], NDArray[Any]]:
        """nmrglue's (dic, data), for "pipe" or "sparky", or with a universal "udic".

        The axes are in the order of the file or the array that it came from.
        """
        from planeops.spectra.formats.glue import to_pair

        if self.transposed:
            return to_pair(Spectrum(self.values.T, self.axes[::-1]), format)
        return to_pair(Spectrum(self.values, self.axes), format)

    def plot(
        self,
        over: "Plane | Sequence[Plane] | None" = None,
        ax: "Axes | None" = None,
        *,
        levels: float | Sequence[float] | None = None,
        colours: str | Sequence[str] = (),
        legend: Sequence[str] = (),
        labels: "Mapping[str, Sequence[float]] | Assigned | None" = None,
        title: str | None = None,
        size: tuple[float, float] | None = None,
        inset: bool = False,
        **limits: tuple[float, float],
    ) -> "Axes":
        """Draw as contours: alone, over another plane in grey, or over several in colours.

        `levels` is the lowest height, or all of them. `colours` and `legend` have an entry a plane;
        a plane alone takes a second colour for its other sign. `labels` are put at positions, as in
        `{"G47": (8.1, 109.2)}`; or they are an assignment, of which a selection names the amides
        that it shows. `size` is the figure's, in inches. An `inset` enlarges where labels are
        crowded. `limits` zoom, as in `H=(7, 9)`.
        """
        from planeops.planes.drawing import paper, plot

        planes = [self, *([over] if isinstance(over, Plane) else over or ())]
        overlay = plot.Overlay(
            planes, levels, [colours] if isinstance(colours, str) else colours, legend
        )
        if ax is None:
            ax = paper.new_figure(paper.checked_size(size), shown=True).subplots()
        elif size is not None:
            raise PlaneopsError("Axes take their size from their figure. Leave `size` out.")
        overlay, places = overlay.labelled(labels, selecting=len(planes) > 1 or not self.linear)
        plot.plot(ax, overlay, places, limits, title, inset)
        return ax

    def save(
        self, path: str | PathLike[str], over: "Plane | Sequence[Plane] | None" = None, **style: Any
    ) -> None:
        """Write a spectrum (.ft2, .ucsf), or a picture (.png, .pdf, .svg) as `plot` draws it."""
        if Path(path).suffix.lower() in PICTURES:
            from planeops.planes.drawing.paper import checked_size, new_figure, save_figure

            figure = new_figure(checked_size(style.pop("size", None)))
            self.plot(over, figure.subplots(), **style)
            save_figure(figure, Path(path))
        else:
            from planeops.spectra.formats import write_spectrum

            write_spectrum(Spectrum(self.values.astype(np.float32), self.axes), Path(path))

    def _repr_png_(self) -> bytes:
        from planeops.planes.drawing.paper import new_figure

        self.plot(ax=(figure := new_figure()).subplots())
        figure.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()

    def _changed(self, how: str, values: NDArray[np.floating], **changes: Any) -> "Plane":
        title = self.title and f"{how}({self.title})"
        changes = {"ridges": self.known_ridges, "title": title, **changes}
        return replace(self, values=values, **changes)

    def _scaled(self, factor: float) -> "Plane":
        extremes = (replace(each, values=each.values * np.sign(factor)) for each in self.extremes)
        values, noise = self.values * factor, self.noise * abs(factor)
        ridges = self.known_ridges
        return replace(self, values=values, noise=noise, ridges=ridges, extremes=tuple(extremes))

    def _sum(self, other: "Plane") -> "Plane":
        total = self._combined(other, np.add, np.hypot)
        linear, extremes = self.linear and other.linear, self.extremes + other.extremes
        return replace(total, linear=linear, extremes=extremes)

    def _either(self, other: "Plane", choice: np.ufunc) -> "Plane":
        title = f"{choice.__name__}({self.title}, {other.title})"
        return replace(self._combined(other, choice, np.maximum), title=title)

    def _combined(self, other: "Plane", values: np.ufunc, noises: np.ufunc) -> "Plane":
        axes = shared_axes(self, other)
        first, second, noise = self.on(axes), other.on(axes), float(noises(self.noise, other.noise))
        local = noises(first.local_noise, second.local_noise)
        return Plane(
            values(first.values, second.values),
            axes,
            noise,
            self.sign,
            ridges=Ridges(axes[1].ppm, local / noise) if noise else NO_RIDGES,
            transposed=self.transposed,
            both_signs=self.both_signs or other.both_signs,
        )

    def _product(self, other: "Plane", operator: str) -> "Plane":
        axes = shared_axes(self, other)
        first, second = self.on(axes).values.astype(float), other.on(axes).values
        values = first * second
        if operator == "&":  # two peaks of the unwanted sign are no hit
            values[(first * self.sign < 0) & (second * other.sign < 0)] = 0
        # So that a point just detectable in both planes is just detectable in the product.
        noise = self._level * other._level / DETECTABLE if self.noise or other.noise else 0.0
        title, sign = _joined(self, operator, other), self.sign * other.sign
        product = Plane(values, axes, noise, sign, title, ridges=NO_RIDGES).normalised()
        if not (self.extremes or other.extremes):
            return product
        both = np.minimum(self._significance(axes), other._significance(axes))
        return replace(product, extremes=(Grid(both, axes, 1.0, ridges=NO_RIDGES),))

    def _logical(self, other: "Plane", operator: str, both: np.ufunc) -> "Plane":
        """Of two masks. Between the points of a coarser grid, the nearer one counts."""
        axes = shared_axes(self, other)
        values = both(self.on(axes).values > 0.5, other.on(axes).values > 0.5)
        return Plane(values.astype(np.float32), axes, 0.0, 1, _joined(self, operator, other))

    def _significance(self, axes: tuple[Axis, Axis]) -> Floats:
        """The wanted height over the local noise, at best. Without noise, any height is clear."""
        heights = [(each.on(axes), each.noise) for each in (self, *self.extremes)]
        return np.max(
            [
                self.sign * each.values / each.local_noise
                if noise
                else 2 * DETECTABLE * (self.sign * each.values > 0)
                for each, noise in heights
            ],
            axis=0,
        )

    def _points(self, ppm: Mapping[str, float]) -> Floats:
        sizes, spans = self.numbers(ppm), [axis.width_ppm for axis in self.axes]
        if not ppm or (np.clip(sizes, 0, spans) != sizes).any():
            raise PlaneopsError(
                f"Give a width for {' or '.join(self.names)}, from 0 to the axis's own, in ppm."
            )
        return np.array(sizes) / [abs(axis.step_ppm) for axis in self.axes]

    @property
    def _signs(self) -> tuple[int, ...]:
        return (1, -1) if self.both_signs else (self.sign,)

    @property
    def _is_mask(self) -> bool:
        return not self.noise and self.sign > 0 and bool(np.isin(self.values, (0, 1)).all())

    @property
    def _level(self) -> float:
        """The least height that counts. A mask has no noise, and only one height."""
        return DETECTABLE * self.noise or float(np.abs(self.values).max())


def _finite(number: Any) -> float:
    if not np.isfinite(number):
        raise PlaneopsError(f"A plane cannot be combined with {number}. Give a finite number.")
    return float(number)


def _joined(first: Any, operator: str, second: Any) -> str:
    rank = next(k for k, operators in enumerate(BINDING) if operator in operators)
    terms = _bracketed(first, rank), _bracketed(second, rank + (operator == "-"))
    return f" {operator} ".join(terms) if all(terms) else ""


def _bracketed(term: Any, rank: int) -> str:
    """Its title, in brackets if that has an operator which binds more loosely than `rank`."""
    if not isinstance(term, Plane):
        return f"{term:g}" if isinstance(term, Real) else ""
    bare = re.sub(r"\([^()]*\)", "", term.title)
    looser = any(f" {operator} " in bare for operator in "".join(BINDING[:rank]))
    return f"({term.title})" if looser else term.title
