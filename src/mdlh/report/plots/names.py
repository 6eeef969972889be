"""Short names for labels of any length, and fonts that can show them."""

from collections.abc import Sequence
from contextlib import suppress

from matplotlib import font_manager, ft2font

_FONT = "DejaVu Sans"
_LONGEST = 28


def short_names(labels: Sequence[object], longest: int = _LONGEST) -> list[str]:
    """No two are the same. Labels that would shorten alike keep the place where they part."""
    texts = [" ".join(str(label).split()) for label in labels]
    # A message's template marks its variable parts, which take room and say little.
    texts = [text.replace("<*>", "*") if len(text) > longest else text for text in texts]
    names = [_shortened(text, longest) for text in texts]
    for members in _alike(names):
        for member in (each for each in members if len(texts[each]) > longest):
            text = texts[member]
            shared = max(_shared_start(text, texts[other]) for other in members if other != member)
            head = longest // 3
            # From the start of the word in which it parts from the label that is most like it.
            start = max(min(max(text.rfind(" ", 0, shared) + 1, shared - head), len(text) - (longest - head - 1)), head)
            rest = text[start:]
            names[member] = f"{text[:head]}…{rest if len(rest) < longest - head else rest[: longest - head - 2] + '…'}"
    while groups := _alike(names):
        for number, member in enumerate(groups[0][1:], 2):
            names[member] += f" ({number})"
    return names


def fonts_for(names: Sequence[str]) -> tuple[list[str], str]:
    """Installed families that between them have the names' letters, and the letters that none has."""
    families, missing = [_FONT], _lacking(font_manager.findfont(_FONT), set("".join(names)))
    for font in font_manager.fontManager.ttflist if missing else ():
        # Matplotlib's last resort has a placeholder for every letter.
        if not font.name.startswith("Last Resort") and (left := _lacking(font.fname, missing)) != missing:
            families, missing = [*families, font.name], left
        if not missing:
            break
    return families, "".join(sorted(missing))


def _lacking(path: str, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError):
        font = ft2font.FT2Font(path)
        return {letter for letter in letters if letter.isprintable() and not font.get_char_index(ord(letter))}
    return letters


def _shortened(text: str, longest: int) -> str:
    """A sentence keeps its start. Of a name the middle goes, since long names tend to differ at their ends."""
    head = longest * 3 // 5
    if len(text) > longest and text.count(" ") >= 3:
        return text[: longest - 1].rstrip() + "…"
    return text if len(text) <= longest else f"{text[:head]}…{text[head + 1 - longest :]}"


def _shared_start(text: str, other: str) -> int:
    return next((at for at, (a, b) in enumerate(zip(text, other, strict=False)) if a != b), min(len(text), len(other)))


def _alike(names: list[str]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        groups.setdefault(name, []).append(index)
    return [members for members in groups.values() if len(members) > 1]
