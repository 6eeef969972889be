"""A job's log file."""

import gc
import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from mdlh.errors import FitError, InputError
from mdlh.study.running.record import VERSIONS_MARK, versions


@contextmanager
def logging_to(path: str) -> Iterator[None]:
    """Send messages, warnings and prints to the file. An error goes there whole, and its cause to the screen."""
    with Path(path).open("w", encoding="utf-8", buffering=1) as file, redirect_stdout(file):
        logging.basicConfig(stream=file, format="%(asctime)s %(message)s", force=True)
        logging.captureWarnings(True)
        logger = logging.getLogger("mdlh")
        logger.setLevel(logging.INFO)
        logger.info("Started. %s%s", VERSIONS_MARK, json.dumps(versions()))
        # What was imported lives to the end, so the collector need not walk it again and again.
        gc.freeze()
        try:
            yield
        except Exception as error:
            logger.exception("Failed")
            if isinstance(error, InputError | FitError):
                sys.exit(f"Error: {error}")
            raise
        logger.info("Finished")
        gc.freeze()
