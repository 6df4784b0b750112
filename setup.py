"""What pyproject.toml cannot say: the two compiled modules, and packages under renamed folders."""

import os
import re
import sys
from pathlib import Path

from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext

FOLDERS = ("firmware_c", "ground", "hil", "onboard", "sim")
CORE = "flockstep.onboard._core"
(CORE_FLAGS,) = re.findall(
    r"^CORE_FLAGS := (.*)", Path("firmware_c/core/flags.mk").read_text(), re.MULTILINE
)
KERNEL_FLAGS = "-fno-fast-math -ffp-contract=off -fno-math-errno"
# Linked with fast math, a module makes its whole process flush subnormal numbers to zero.
LINK_FLAGS = "-fno-fast-math -fno-unsafe-math-optimizations"


class BuildModules(build_ext):
    """Our flags come after the environment's CFLAGS, and so overrule them."""

    def build_extension(self, ext: Extension) -> None:
        is_core = ext.name == CORE
        # Link-time optimisation is worth 7%, but only GCC is sure to have a linker that can do it.
        is_gcc = sys.platform == "linux" and "gcc" in " ".join(self.compiler.compiler_so[:2])
        tuning = os.environ.get("FLOCKSTEP_CFLAGS", "-g0" + " -flto=auto" * (is_core and is_gcc))
        tuning = f"-O3 {tuning}".replace("-Ofast", "-O3")
        needed = f"-fno-wrapv {CORE_FLAGS}" if is_core else KERNEL_FLAGS
        ext.extra_compile_args = f"{tuning} -fvisibility=hidden {needed}".split()
        ext.extra_link_args = f"{tuning} {LINK_FLAGS}".split()
        super().build_extension(ext)


packages = find_namespace_packages(
    include=[pattern for folder in FOLDERS for pattern in (folder, f"{folder}.*")],
    exclude=["*.__pycache__", "firmware_c.build*"],
)

setup(
    packages=["flockstep", *(f"flockstep.{package}" for package in packages)],
    cffi_modules=["onboard/binding/build.py:builder", "sim/kernel/build.py:builder"],
    cmdclass={"build_ext": BuildModules},
)
