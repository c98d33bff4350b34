"""Spectra in memory, as nmrglue holds them: a dictionary and an array.

Each kind of dictionary is read as its file would be. nmrglue's `guess_udic` is not asked, since it
goes by the carrier, which is no longer the centre of a region that was extracted.
"""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planeops.errors import PlaneopsError, TimeDomainError
from planeops.spectra.axis import Axis
from planeops.spectra.formats import bruker, header, pipe, rnmrtk
from planeops.spectra.formats.save import descending
from planeops.spectra.spectrum import Spectrum

FORMATS = ("pipe", "sparky", "udic")
SOURCE = "nmrglue's dictionary"
# Under this key our own axes travel along, so that rounding in hertz does not change them.
OWN_AXES = "planeops_axes"
ROUNDING = 1e-9

Pair = tuple[dict[Any, Any], NDArray[Any]]
Described = tuple[list[header.Dimension], Sequence[int]]  # 2 where imaginary points lie between


def from_pair(dic: Mapping[Any, Any], data: Any) -> Spectrum:
    """From what nmrglue read of NMRPipe, Sparky, Bruker or RNMRTK, or a universal dictionary."""
    values = np.asarray(data[:] if hasattr(data, "order") else data)  # that of `read_lowmem`
    header.check_dimensions(SOURCE, values.ndim)
    readers = {"FDDIMORDER": _pipe, "w1": _sparky, "procs": _bruker, "layout": _rnmrtk, 0: _udic}
    key = next((key for key in readers if key in dic), None)
    if key is None:
        raise PlaneopsError(
            f"{SOURCE} is not that of processed NMRPipe, Sparky, Bruker or RNMRTK data. Give a "
            "universal one, as its module's `guess_udic` makes it."
        )
    try:
        dimensions, strides = readers[key](dic, values)
    except (LookupError, TypeError, ValueError) as error:
        raise PlaneopsError(f"{SOURCE} is incomplete, or not this array's ({error!r}).") from error
    # nmrglue has already joined the parts of the fastest axis into complex numbers.
    real = values.real[tuple(slice(None, None, step) for step in strides[:-1])]
    axes = header.make_axes(SOURCE, dimensions)
    own = tuple(Axis(*fields) for fields in dic.get(OWN_AXES, ()))
    return Spectrum.of(real, own if _agree(own, axes) else axes)


def to_pair(spectrum: Spectrum, format: str) -> Pair:
    """A dictionary in one of FORMATS, and a copy of the points."""
    import nmrglue  # slow to import

    if format not in FORMATS:
        raise PlaneopsError(f"{format!r} is no format for nmrglue. Choose {', '.join(FORMATS)}.")
    spectrum = descending(spectrum)
    axes, in_memory = spectrum.axes, isinstance(spectrum.points, np.ndarray)
    values = np.array(spectrum.points, order="C") if in_memory else spectrum.read()
    dic = nmrglue.fileiobase.create_blank_udic(len(axes))
    for k, axis in enumerate(axes):
        centre = 0.0 if axis.is_pseudo else axis.first_ppm - axis.width_ppm / 2
        dic[k] |= {"size": axis.size, "obs": axis.mhz, "sw": axis.width_ppm * axis.mhz}
        dic[k] |= {"car": centre * axis.mhz, "label": "ID" if axis.is_pseudo else axis.nucleus}
        dic[k] |= {"complex": False, "time": axis.is_pseudo, "freq": not axis.is_pseudo}
    if format == "sparky":
        dic = nmrglue.sparky.create_dic(dic)
    elif format == "pipe":
        dic = nmrglue.pipe.fdata2dic(pipe.header_of(axes))
        for number, axis in zip(dic["FDDIMORDER"], axes[::-1], strict=False):
            scale = zip(("OBS", "SW", "ORIG"), pipe.scale_of(axis), strict=True)
            dic |= {f"FDF{number:.0f}{name}": value for name, value in scale}
    dic[OWN_AXES] = [astuple(axis) for axis in axes]
    return dic, values if format == "udic" else values.astype(np.float32, copy=False)


def _agree(own: Sequence[Axis], stated: Sequence[Axis]) -> bool:
    return len(own) == len(stated) and all(
        a.nucleus == b.nucleus and np.allclose(astuple(a)[1:], astuple(b)[1:], 0, ROUNDING)
        for a, b in zip(own, stated, strict=True)
    )


def _udic(dic: Mapping[Any, Any], values: NDArray[Any]) -> Described:
    dimensions, strides = [], []
    for k in range(dic["ndim"]):
        axis, label = dic[k], str(dic[k]["label"])
        counts = not axis["complex"] and not header.labelled_nucleus(label)
        if axis["time"] and not counts:
            raise TimeDomainError(
                f"{SOURCE} says that the {label} axis is in the time domain. Transform it; or, if "
                "that is done, set its `time` and `complex` to False."
            )
        strides.append(2 if axis["complex"] and k < values.ndim - 1 else 1)
        width = header.in_ppm(axis["sw"], axis["obs"])
        first = header.in_ppm(axis["car"], axis["obs"]) + width / 2
        size = int(axis["size"]) // strides[-1]
        dimensions.append(header.Dimension(label, size, axis["obs"], first, width, axis["time"]))
    return dimensions, strides


def _pipe(dic: Mapping[Any, Any], values: NDArray[Any]) -> Described:
    """The array may be one plane of the cube that the dictionary describes."""
    dimensions, strides = [], []
    for k, number in enumerate(dic["FDDIMORDER"][: values.ndim][::-1]):
        names = "LABEL", "OBS", "SW", "ORIG", "FTFLAG", "QUADFLAG"
        label, *fields = (dic[f"FDF{number:.0f}{name}"] for name in names)
        strides.append(1 if fields[-1] or k == values.ndim - 1 else 2)
        dimensions.append(pipe.dimension(SOURCE, label, values.shape[k] // strides[-1], fields))
    return dimensions, strides


def _sparky(dic: Mapping[Any, Any], values: NDArray[Any]) -> Described:
    dimensions = []
    for axis in (dic[f"w{k + 1}"] for k in range(values.ndim)):
        mhz = axis["spectrometer_freq"]
        width = header.in_ppm(axis["spectral_width"], mhz)
        first = axis["xmtr_freq"] + width / 2
        dimensions.append(header.Dimension(axis["nucleus"], axis["npoints"], mhz, first, width))
    return dimensions, [1] * values.ndim


def _bruker(dic: Mapping[Any, Any], values: NDArray[Any]) -> Described:
    if np.iscomplexobj(values):
        raise TimeDomainError("These are Bruker's raw data. Give those of `bruker.read_pdata`.")
    files = {
        name: bruker.Parameters(name, dic[name]) for name in dic if isinstance(dic[name], dict)
    }
    return bruker.dimensions_of(SOURCE, files.get, values.ndim), [1] * values.ndim


def _rnmrtk(dic: Mapping[Any, Any], values: NDArray[Any]) -> Described:
    return rnmrtk.dimensions_of(SOURCE, dic)
