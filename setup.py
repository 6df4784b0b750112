"""What pyproject.toml cannot say: the two compiled modules, and packages under renamed folders."""

import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import PlatformError

FOLDERS = ("firmware_c", "ground", "hil", "onboard", "sim")
CORE = "flockstep.onboard._core"
(CORE_FLAGS,) = re.findall(
    r"^CORE_FLAGS := (.*)", Path("firmware_c/core/flags.mk").read_text(), re.MULTILINE
)
KERNEL_FLAGS = "-fno-fast-math -ffp-contract=off -fno-math-errno"
# Linked with fast math, a module makes its whole process flush subnormal numbers to zero.
LINK_FLAGS = "-fno-fast-math -fno-unsafe-math-optimizations"
HAS_STABLE_ABI = sys.implementation.name == "cpython" and not sysconfig.get_config_var(
    "Py_GIL_DISABLED"
)
NEEDS_MINGW = (
    "on Windows, flockstep is compiled with MinGW-w64's GCC or clang, and not with MSVC. "
    "Put gcc on the PATH, or name the compiler in CC"
)


class BuildModules(build_ext):
    """Our flags come after the environment's CFLAGS, and so overrule them."""

    def finalize_options(self) -> None:
        super().finalize_options()
        if sys.platform == "win32":
            self.compiler = self.compiler or "mingw32"

    def run(self) -> None:
        lacks_mingw = self.compiler == "mingw32" and not (os.getenv("CC") or shutil.which("gcc"))
        if self.compiler == "msvc" or lacks_mingw:
            raise PlatformError(NEEDS_MINGW)
        super().run()

    def build_extension(self, ext: Extension) -> None:
        is_core = ext.name == CORE
        # Link-time optimisation is worth 7%, but only GCC is sure to have a linker that can do it.
        is_gcc = sys.platform == "linux" and "gcc" in " ".join(self.compiler.compiler_so[:2])
        has_lto = is_gcc and not self._is_for_windows()
        tuning = os.environ.get("FLOCKSTEP_CFLAGS", "-g0" + " -flto=auto" * has_lto)
        tuning = f"-O3 {tuning}".replace("-Ofast", "-O3")
        needed = f"-fno-wrapv {CORE_FLAGS}" if is_core else KERNEL_FLAGS
        ext.extra_compile_args = f"{tuning} -fvisibility=hidden {needed}".split()
        ext.extra_link_args = f"{tuning} {LINK_FLAGS}".split()
        if self._is_for_windows():
            # Python 3.11's headers define it only for MSVC.
            ext.extra_compile_args += ["-DMS_WIN64="] * (sys.maxsize > 2**32)
            ext.extra_link_args.append("-static")  # or it needs the compiler's own DLLs
        super().build_extension(ext)

    def get_libraries(self, ext: Extension) -> list[str]:
        if not self._is_for_windows():
            return [*super().get_libraries(ext), *["m"] * (ext.name != CORE)]
        # For MinGW, setuptools names the DLL of one version of Python, and not the stable ABI's.
        return ["python3"] if HAS_STABLE_ABI else super().get_libraries(ext)

    def _is_for_windows(self) -> bool:
        return self.compiler.compiler_type == "mingw32"


packages = find_namespace_packages(
    include=[pattern for folder in FOLDERS for pattern in (folder, f"{folder}.*")],
    exclude=["*.__pycache__", "firmware_c.build*"],
)

setup(
    packages=["flockstep", *(f"flockstep.{package}" for package in packages)],
    cffi_modules=["onboard/binding/build.py:builder", "sim/kernel/build.py:builder"],
    cmdclass={"build_ext": BuildModules},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if HAS_STABLE_ABI else {},
)
