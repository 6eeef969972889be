"""The `mdlh` command: arguments in, library calls, messages out."""

from mdlh.cli.commands import build_parser, main

__all__ = ["build_parser", "main"]
