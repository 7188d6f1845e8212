"""Smaller blocks, jobs and windows, so that a short text has many of each."""

import sys

import robustcode.codec.frames.decompressor
import robustcode.codec.frames.recovery
import robustcode.compression  # noqa: F401


def shrink(monkeypatch, **sizes):
    """Set each constant in every module of the frames' code that has it."""
    prefixes = ("robustcode.codec.frames", "robustcode.compression")
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(prefixes)]
    for name, size in sizes.items():
        owners = [module for module in modules if hasattr(module, name)]
        assert owners, name
        for module in owners:
            monkeypatch.setattr(module, name, size)
