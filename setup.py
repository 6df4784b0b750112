"""What pyproject.toml cannot say: the two compiled modules, and packages under renamed folders."""

from setuptools import find_namespace_packages, setup

FOLDERS = ("firmware_c", "ground", "hil", "onboard", "sim")
packages = find_namespace_packages(
    include=[pattern for folder in FOLDERS for pattern in (folder, f"{folder}.*")],
    exclude=["*.__pycache__", "firmware_c.build*"],
)

setup(
    packages=["flockstep", *(f"flockstep.{package}" for package in packages)],
    cffi_modules=["onboard/binding/build.py:builder", "sim/kernel/build.py:builder"],
)
