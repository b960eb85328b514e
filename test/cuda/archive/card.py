"""Asks NVIDIA's driver about the GPU. It does not go through our programs, which cannot tell none from a broken one."""

from __future__ import annotations

import ctypes
import shutil
import subprocess

# From cuda.h.
STUB_LIBRARY, NO_DEVICE = 34, 100
MULTIPROCESSORS, CAPABILITY_MAJOR, CAPABILITY_MINOR = 16, 75, 76


class NoGpuError(Exception):
    pass


def driver_release() -> str:
    """Such as " 580.65". A Jetson may have no nvidia-smi."""
    if not shutil.which("nvidia-smi"):
        return ""
    query = ["nvidia-smi", "--query-gpu=driver_version", "--format=csv,noheader"]
    return "".join(" " + word for word in subprocess.run(query, capture_output=True, text=True).stdout.split()[:1])


def describe() -> str:
    """Names the first GPU, which is the one that the library uses, and its driver."""
    try:
        driver = ctypes.CDLL("libcuda.so.1")
    except OSError as error:
        raise NoGpuError(error) from error

    def call(function: str, *arguments: object) -> None:
        status = getattr(driver, function)(*arguments)
        if status != 0:
            kind = NoGpuError if status in (STUB_LIBRARY, NO_DEVICE) else RuntimeError
            raise kind(f"the driver's {function} ended with error {status}")

    def number(function: str, *arguments: int) -> int:
        value = ctypes.c_int()
        call(function, ctypes.byref(value), *arguments)
        return value.value

    call("cuInit", 0)
    device = number("cuDeviceGet", 0)
    name = ctypes.create_string_buffer(256)
    call("cuDeviceGetName", name, len(name), device)
    count, major, minor = (
        number("cuDeviceGetAttribute", attribute, device)
        for attribute in (MULTIPROCESSORS, CAPABILITY_MAJOR, CAPABILITY_MINOR)
    )
    cuda = number("cuDriverGetVersion")
    return (
        f"{name.value.decode()} (compute capability {major}.{minor}, {count} multiprocessors), "
        f"driver{driver_release()} for CUDA {cuda // 1000}.{cuda % 1000 // 10}"
    )
