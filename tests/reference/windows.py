"""Imitates what Windows does differently, as its and CPython's documentation describe it."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import netCDF4


def denied(path):
    return PermissionError(13, "Access is denied", str(path))


def be_windows(monkeypatch):
    """For our own code alone. The libraries go on as they are."""
    for name, module in list(sys.modules.items()):
        if name.startswith("soilsweep") and hasattr(module, "is_windows"):
            monkeypatch.setattr(module, "is_windows", lambda: True)


def is_open(path):
    links = []
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            links.append(descriptor.readlink())
    return Path(path).absolute() in links


def deny_renames(monkeypatch, when):
    """`when` takes the source and the target."""
    replace = os.replace

    def guarded(source, target):
        if when(Path(source), Path(target)):
            raise denied(target)
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)
    monkeypatch.setattr("soilsweep.system._PAUSES", (0.001,) * 3)


def ascii_only_netcdf(monkeypatch):
    """netcdf4-python issues 941 and 1482."""

    class Dataset(netCDF4.Dataset):
        def __new__(cls, path, *arguments, **options):
            if not str(path).isascii():
                raise denied(path)
            return cls.__base__(path, *arguments, **options)

    monkeypatch.setattr("soilsweep.storage.netcdf_files.netCDF4", type("netCDF4", (), {"Dataset": Dataset}))


def copy_ignoring_case(source, target):
    """As a copy to NTFS or APFS: the first spelling of a name stays, and a later file overwrites an earlier one."""
    spellings = {}
    for file in sorted(filter(Path.is_file, source.rglob("*"))):
        copy = target
        for part in file.relative_to(source).parts:
            copy = copy / spellings.setdefault((copy, part.lower()), part)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(file.read_bytes())
    return target
