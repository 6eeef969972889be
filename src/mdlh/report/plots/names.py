"""Short names for labels of any length, and fonts that can show them."""

import re
from collections.abc import Sequence
from contextlib import suppress

from matplotlib import font_manager, ft2font

_FONT = "DejaVu Sans"
_LONGEST = 32


def short_names(labels: Sequence[object], longest: int = _LONGEST) -> list[str]:
    """No two are the same. A long label keeps its first plain words, and those that tell it from labels like it."""
    texts = [" ".join(str(label).split()) for label in labels]
    words = [_words_of(text, longest) for text in texts]
    telling: list[list[str]] = [[] for _ in texts]
    while True:
        names = [
            text if len(text) <= longest else _shortened(own, kept, longest)
            for text, own, kept in zip(texts, words, telling, strict=True)
        ]
        n_before = sum(map(len, telling))
        for members in _alike(names):
            shared = set.intersection(*(set(words[member]) for member in members))
            for member in members:
                parting = [word for word in words[member] if word not in shared and word not in telling[member]]
                telling[member] += sorted(parting, key=lambda word: not _is_plain(word))[:1]
        if sum(map(len, telling)) == n_before:
            break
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


def _words_of(text: str, longest: int) -> list[str]:
    """Each with the space after it. A word that would fill most of a name is cut at its signs, or else anywhere."""
    # A message's template marks its variable parts, which take room and say little.
    words = re.findall(r"\S+ ", text.replace("<*>", "*") + " ")
    pieces = rf"[^\W_]{{1,{longest // 2}}}[\W_]{{0,2}}|."
    return [part for word in words for part in ([word] if len(word) < 0.8 * longest else re.findall(pieces, word))]


def _is_plain(word: str) -> bool:
    """No field such as ``uid=*``, no name of a program such as ``sshd[*]:``, and no mere sign."""
    return bool(re.fullmatch(r"\w[\w'-]*[\W_]{0,2}", word)) and "=" not in word


def _shortened(words: list[str], telling: list[str], longest: int) -> str:
    """As many whole words as fit, in their order."""

    def joined(places: set[int]) -> str:
        text = "".join(word if place in places else "…" for place, word in enumerate(words))
        return re.sub(" ?…+", "…", text).strip()

    is_sentence = sum(word.endswith(" ") for word in words) > 3
    plain = [place for place, word in enumerate(words) if is_sentence and _is_plain(word)]
    kept: set[int] = set()
    for wanted in ([words.index(word) for word in telling], plain or range(len(words))):
        for place in wanted:
            if len(joined(kept | {place})) > longest:
                break
            kept.add(place)
    # What lies between two words that are kept, such as a *, reads better than a gap.
    for place in range(min(kept, default=0), len(words)):
        if place - 1 in kept and len(joined(kept | {place})) <= longest:
            kept.add(place)
    return joined(kept)


def _alike(names: list[str]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        groups.setdefault(name, []).append(index)
    return [members for members in groups.values() if len(members) > 1]
