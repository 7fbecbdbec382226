"""``tapsmith info``."""

import argparse
import platform

import numpy as np

import tapsmith as ts
from tapsmith.cli._output import SUCCESS

SUMMARY = "print the version, the instruction set and the threads"
EXAMPLES = """examples:
  tapsmith info
  TAPSMITH_ISA=baseline TAPSMITH_NUM_THREADS=1 tapsmith info"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(arguments: argparse.Namespace) -> int:
    cpu = ts.cpu_info()
    print(f"tapsmith {ts.__version__} (Python {platform.python_version()}, NumPy {np.__version__})")
    print(f"Instruction set: {cpu.active} (available: {', '.join(cpu.available)})")
    print(f"Threads: {ts.get_workers()}")
    return SUCCESS
