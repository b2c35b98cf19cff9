"""What the title of a column, a key or a file says about its content."""

import re
from functools import lru_cache

from .names import loose

_SINGULAR = """resident hospital student project school college applicant program programme doctor intern
candidate employer worker firm job mentor mentee supervisor course team suitor reviewer proposer receiver
pupil teacher tutor centre center site department lab position trainee participant"""
_IRREGULAR = {"man": "men", "woman": "women", "company": "companies", "university": "universities"}
_PLURALS = {word: word + "s" for word in _SINGULAR.split() if word != "position"} | _IRREGULAR
ROLES = _PLURALS | {plural: plural for plural in _PLURALS.values()} | {"left": "left", "right": "right"}
_ORDINALS = """first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"""
_CARDINALS = "one two three four five six seven eight nine ten"
_PLACES = {word: i for text in (_ORDINALS, _CARDINALS) for i, word in enumerate(text.split(), 1)} | {"top": 1}


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_NAME = _vocabulary("name names id ids code person agent member identifier username")
_FILLER = _vocabulary("your full the of number no nr")
_CHOICE = _vocabulary("choice choices preference preferences pref prefs rank ranked ranking pick wish")
_RANK = _vocabulary("rank ranked ranking")
_LIST = _vocabulary("choices preferences prefs choice preference ranking rankings rol list")
_SEATS = _vocabulary("""capacity capacities cap quota quotas seats places slots spots positions posts
vacancies openings kapazität plätze capacité capacidad plazas""")
_NOT_SEATS = _vocabulary("min minimum lower filled used taken remaining")
_REMARK = _vocabulary("why reason reasons comment comments note notes remark remarks motivation score scores")
_OTHER = _REMARK | _vocabulary("""timestamp time date submitted email mail phone address rank priority points
grade gpa age year gender index row total sum average mean lottery""")


@lru_cache(maxsize=2**16)
def words(title: str) -> tuple[str, ...]:
    """The words and numbers of a title.

    >>> words("StudentID"), words("choice_2nd")
    (('student', 'id'), ('choice', '2'))
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub(r"['’]s\b", "", loose(title))).casefold()
    return tuple(re.findall(r"[0-9]{1,9}|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)(?![a-z])", "", spaced)))


def role(title: str) -> str:
    """The one kind of participant that a title speaks of, in the plural; else ""."""
    found = {ROLES[word] for word in words(title) if word in ROLES}
    return found.pop() if len(found) == 1 else ""


def is_role(title: str) -> bool:
    """Whether a title names a side and no more: "Men", "hospital_prefs", but not "Hospital 3"."""
    return bool(role(title)) and all(w in ROLES or w in _LIST or w == "lists" for w in words(title))


def is_name(title: str) -> bool:
    """Whether a title is that of a column of names: "ID", "Student name", but not "University Hospital"."""
    telling = [word for word in words(title) if word not in _FILLER]
    roles = sum(word in ROLES for word in telling)
    return bool(telling) and roles <= 1 and all(word in _NAME or word in ROLES for word in telling)


def is_capacity(title: str) -> bool:
    found = set(words(title))
    most = bool(found & {"max", "maximum"}) and bool(role(title) or found & {"size", "load"})
    return (most or bool(found & _SEATS)) and not found & (_NOT_SEATS | _REMARK) and not position(title)


def is_list(title: str) -> bool:
    """Whether a column with this title holds whole lists, or starts them."""
    found = set(words(title))
    return bool(found & _LIST or {"rank", "order"} <= found) and not found & (_REMARK | {"number", "count"})


def is_plural(title: str) -> bool:
    return not {"choices", "preferences", "prefs"}.isdisjoint(words(title))


def is_other(title: str) -> bool:
    """Whether a column is known to hold something else than choices."""
    return not _OTHER.isdisjoint(words(title)) and position(title) is None


def is_mail(title: str) -> bool:
    return not {"email", "mail"}.isdisjoint(words(title))


def series(title: str) -> tuple[tuple[str, ...], int | None]:
    """A title without its last number, and that number."""
    found = words(title)
    counted = [i for i, word in enumerate(found) if word in _PLACES or (word.isascii() and word.isdigit())]
    if not counted:
        return found, None
    # In "Your 2nd choice for 2025" the year is no position, nor the 5 in "First choice (of your top 5)".
    plausible = [i for i in counted if not re.fullmatch(r"20\d\d", found[i])] or counted
    i = next((i for i in plausible if _CHOICE.intersection(found[i + 1 : i + 2])), plausible[-1])
    return found[:i] + found[i + 1 :], _PLACES.get(found[i]) or int(found[i])


def position(title: str) -> int | None:
    """The place in the list that a title spells out: "Choice 2", "second preference", "2nd"."""
    stem, place = series(title)
    ordinal = re.search(r"\d(st|nd|rd|th)", title.casefold()) or set(words(title)) & set(_ORDINALS.split())
    if not stem:
        return place if ordinal else None
    if not _CHOICE.intersection(stem) or _REMARK.intersection(stem):
        return None
    # "Rank 2" and "Rank the projects [2nd]" are choices; "Class rank 2024" and "Rank (1 = best)" are not.
    plain = all(word in _CHOICE or word in ROLES or word in _FILLER for word in stem)
    return place if plain or ordinal or (_CHOICE - _RANK).intersection(stem) else None
