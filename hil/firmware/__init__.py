"""Firmware images: built, emulated, measured and flashed."""
