"""Checks that pip would find a wheel of every dependency on each system, so that no user needs a compiler."""

import os
import subprocess
import sys

# With the oldest macOS that is asked of each.
SYSTEMS = {
    "x86_64-pc-windows-msvc": "",
    "x86_64-apple-darwin": "13.0",
    "aarch64-apple-darwin": "14.0",
    "aarch64-manylinux_2_28": "",
}
PYTHONS = ("3.11", "3.13")


def resolved(system: str, python: str, *options: str) -> set[str]:
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--extra", "cluster", "--system-certs"]
    command += [
        "--python-platform",
        system,
        "--python-version",
        python,
        "--no-python-downloads",
        "--no-header",
        "--no-annotate",
        *options,
    ]
    target = {"MACOSX_DEPLOYMENT_TARGET": SYSTEMS[system]} if SYSTEMS[system] else {}
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | target)
    if done.returncode:
        sys.exit(f"{system}, Python {python}:\n{done.stderr}")
    return set(done.stdout.split())


for system in SYSTEMS:
    for python in PYTHONS:
        # pip takes the newest release, and builds it if it has no wheel.
        if lacking := resolved(system, python) - resolved(system, python, "--only-binary", ":all:"):
            sys.exit(f"{system}, Python {python}: no wheel of {', '.join(sorted(lacking))}")
print(f"Every dependency has a wheel on {len(SYSTEMS)} systems.")
