"""Stand-ins for a scheduler's commands."""


def stand_in(folder, name, script):
    """Each call's arguments are added to ``name``.calls."""
    (folder / name).write_text(f'#!/bin/bash\necho "$@" >> {folder}/{name}.calls\n{script}\n')
    (folder / name).chmod(0o755)


def calls(folder, name):
    path = folder / f"{name}.calls"
    return path.read_text().splitlines() if path.exists() else []
