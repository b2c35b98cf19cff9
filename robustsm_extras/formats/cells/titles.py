"""What the title of a column, a key or a file says. A title counts only where the cells leave a doubt."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from .names import loose


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SINGULAR = _vocabulary("""resident hospital student project school college applicant program programme doctor intern
candidate employer worker firm job mentor mentee supervisor course team suitor reviewer proposer receiver
pupil teacher tutor centre center site department lab trainee participant""")
_IRREGULAR = {"man": "men", "woman": "women", "company": "companies", "university": "universities"}
_PLURALS = {word: word + "s" for word in _SINGULAR} | _IRREGULAR
ROLES = _PLURALS | {plural: plural for plural in [*_PLURALS.values(), "left", "right"]}
FIRST = _vocabulary("left men residents students applicants suitors doctors proposers mentees")
_ORDINALS = """first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"""
_COUNTS = (
    _ORDINALS, "one two three four five six seven eight nine ten", "top", "erste zweite dritte vierte fünfte",
    "erstwunsch zweitwunsch drittwunsch", "premier deuxième troisième quatrième cinquième", "eerste tweede derde",
    "primera segunda tercera cuarta quinta", "primeira segunda terceira quarta", "prima seconda terza quarta",
)  # fmt: skip
_PLACES = {word: i for text in _COUNTS for i, word in enumerate(text.split(), 1)}
_ORDINAL_WORDS = frozenset(_PLACES) - _vocabulary(_COUNTS[1])  # without "one", "two"
_NAME = _vocabulary("name names id ids code person agent member identifier username nom nombre nome naam имя 姓名 氏名")
_FILLER = _vocabulary("your full the of number no nr")
_CHOICE = _vocabulary("choice choices preference preferences pref prefs pick wish")
_LIST = _vocabulary("choices preferences prefs choice preference ranking rankings rol list")
_SEATS = _vocabulary("""capacity capacities cap quota quotas seats places slots spots positions posts
vacancies openings kapazität plätze capacité capacidad plazas""")
_REMARK = _vocabulary("why reason reasons comment comments note notes remark remarks motivation score scores")
_NOT_SEATS = _REMARK | _vocabulary("min minimum lower filled used taken remaining")
RANKS = _vocabulary("rank ranks ranked ranking")
ORDER = RANKS | _vocabulary("order position rang platz reihenfolge orden ordre posición 排名 順位")
SCORES = _vocabulary(
    "score scores rating ratings utility utilities points weight stars punkte puntos puntuación 分数 得分"
)
COSTS = _vocabulary("distance distances km minutes cost costs penalty regret")
SUMMARY = _vocabulary("""total totals sum average avg mean median summe gesamt durchschnitt mittelwert somme moyenne
suma promedio totale totaal gemiddelde итого среднее 合计 总计 合計 平均""")
_RANKING = _CHOICE | ORDER | _vocabulary("""option priority wahl wunsch priorität choix voeu vœu opción preferencia
opção escolha scelta preferenza keuze voorkeur выбор 志愿 希望""")  # fmt: skip
BACKUP = _vocabulary("backup reserve fallback alternative alternate")
LATER = BACKUP | _vocabulary("other extra final last least low lowest worst bottom")
PRESENT = _vocabulary("current currently previous former past assigned")  # where somebody is, not where they want to be
_AMOUNTS = SCORES | _vocabulary("""point pt pts star rate rated mark marks grade level votes bid token tokens
credit credits percent worth punkt stern sterne bewertung note étoile étoiles punto estrella estrellas nota ponto pontos
estrela estrelas punti stella stelle punt punten ster sterren балл балла баллов оценка 分 点 星 评分""")  # fmt: skip
_SIGN_OF_AMOUNT = re.compile(r"[%★☆⭐$€£]|(?<!\w)[-+−×]\d")
_NEGATIONS = _vocabulary("""no not non none never cannot anti avoid veto vetoes refuse refused refusal refusals reject
rejected rejects exclude excluded exclusion exclusions dislike dislikes disliked decline declined negative unacceptable
unwanted unavailable unsuitable unwilling impossible blacklist blocked banned conflict conflicts dispreferred nein nicht
nie kein keine keinen keinesfalls ausschluss pas jamais refus éviter nunca evitar não nee niet geen nooit нет не""")
_OTHER_NEGATIONS = re.compile(r"\banti(pref|choice|w)|n['’]t\b|\b(do|ca|wo)nt\b|\bruled? out|不|拒|ない")
_NO_NEGATION = re.compile(
    r"\b(if|unless|when|falls|wenn|si)\b[^,.;:?)\]]*"  # a condition
    r"|\bno(\.|\b\W*(?=\d|more\b))"  # a number
    r"|\bnon-(?!pref|choi|want)",  # a kind, as in "non-profit"
    re.IGNORECASE,
)
_CLAUSE = re.compile(r"(?:(?! [-–—] )[^][()（）,;:?])+")
_OTHER = _REMARK | SUMMARY | _vocabulary("""timestamp time date submitted email mail phone address rank priority points
grade gpa age year gender index row lottery""")  # fmt: skip
_MOST = _vocabulary("max maximum")
_SIZE = _vocabulary("size load")
_LEAST = _vocabulary("min minimum lower least minimal mindestens mínimo")
_WORDS_FOR_SEATS = _SEATS | _FILLER | _MOST | _SIZE | {"total", *_PLURALS.values()}
_HINT_OF_SEATS = re.compile("|".join(sorted(_SEATS | _MOST)))
_SUPERVISORS = _vocabulary("""supervisor supervisors lecturer lecturers advisor advisors adviser advisers professor
professors staff betreuer encadrant""")
_GIVEN_NAME = _vocabulary("firstname forename vorname prénom voornaam nombre nome imię 名")
_FAMILY_NAME = _vocabulary("lastname surname nachname nom achternaam apellido apellidos cognome nazwisko 姓")
_SEVERAL = re.compile(r"\w*list|\w+[^isu]s")  # but not "thesis", "class" or "campus"
_CONTACT = _vocabulary("email mail phone")


class Series(NamedTuple):
    """A title as one of a numbered series: "Choice 2" has the stem ("choice",) and the number 2."""

    stem: tuple[str, ...]
    number: int | None


@lru_cache(maxsize=2**16)
def words(title: str) -> tuple[str, ...]:
    """The words and numbers of a title.

    >>> words("StudentID"), words("choice_2nd"), words("第二志愿")
    (('student', 'id'), ('choice', '2'), ('第', '2', '志愿'))
    """
    text = unicodedata.normalize("NFKC", loose(title[:300]))
    text = re.sub(r"['’]s\b", "", text)
    text = re.sub(r"(?<=第)[一二三四五六七八九]", lambda digit: f"{unicodedata.numeric(digit[0]):g}", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()  # camel case
    text = re.sub(r"(?<=\d)(st|nd|rd|th)(?![a-z])", "", text)
    return tuple(re.findall(r"\d{1,9}|[^\W\d_]+", text))


def says(title: str, vocabulary: frozenset[str] | set[str]) -> bool:
    """Whether a title has one of these words."""
    return not vocabulary.isdisjoint(words(title))


def role(title: str) -> str:
    """The one kind of participant that a title speaks of, in the plural; else ""."""
    found = {ROLES[word] for word in words(title) if word in ROLES}
    return found.pop() if len(found) == 1 else ""


def is_role(title: str) -> bool:
    """Whether a title names a side and no more: "Men", "hospital_prefs", but not "Hospital 3"."""
    return bool(role(title)) and all(w in ROLES or w in _LIST or w == "lists" for w in words(title))


def speaks_of_ranks(title: str) -> bool:
    return says(title, RANKS | {"rankings"})


def is_name(title: str) -> bool:
    """Whether a title is that of a column of names: "ID", "Student name", but not "University Hospital"."""
    telling = [word for word in words(title) if word not in _FILLER]
    roles = sum(word in ROLES for word in telling)
    return bool(telling) and roles <= 1 and all(word in _NAME or word in ROLES for word in telling)


def is_given_name(title: str) -> bool:
    return says(title, _GIVEN_NAME) or (says(title, {"first", "given"}) and says(title, {"name", "names"}))


def is_family_name(title: str) -> bool:
    return says(title, _FAMILY_NAME) or (says(title, {"last", "family"}) and says(title, {"name"}))


def is_personal(title: str) -> bool:
    """Whether a title is that of somebody's name or address, in whole or in part."""
    return is_name(title) or is_given_name(title) or is_family_name(title) or says(title, _CONTACT)


def is_capacity(title: str) -> bool:
    """Whether a title is that of a column of capacities: "Seats", "Max students", but not "Seats taken"."""
    most = says(title, _MOST) and bool(role(title) or says(title, _SIZE))
    return (most or says(title, _SEATS)) and not says(title, _NOT_SEATS) and not position(title)


def is_only_capacity(title: str) -> bool:
    """Whether a title of capacities cannot be a name as well: "Max students", but not "Quota Hall"."""
    if not _HINT_OF_SEATS.search(title.casefold()):  # a quick way out, since this is asked of every name
        return False
    return is_capacity(title) and _WORDS_FOR_SEATS.issuperset(words(title))


def is_lower_quota(title: str) -> bool:
    """Whether a title is that of the least number of partners: "Min students", but not "Minimum grade"."""
    allowed = _WORDS_FOR_SEATS | _LEAST | {"at", "bound", "limit", "group", "team", "class", "enrolment", "enrollment"}
    return says(title, _LEAST) and allowed.issuperset(words(title))


def is_supervisor(title: str) -> bool:
    return says(title, _SUPERVISORS)


def is_value(title: str) -> bool:
    """Whether a title is that of ranks or scores."""
    return says(title, ORDER) or says(title, SCORES)


def is_list(title: str) -> bool:
    """Whether a column with this title holds whole lists, or starts them."""
    listing = says(title, _LIST) or {"rank", "order"} <= set(words(title))
    return listing and not says(title, _REMARK | {"number", "count"})


def speaks_of_several(title: str) -> bool:
    """Whether a title has a plural, or names a list.

    >>> [speaks_of_several(title) for title in ("Choices", "Wish list", "Course", "Class")]
    [True, True, False, False]
    """
    return any(_SEVERAL.fullmatch(word) for word in words(title))


def is_other(title: str) -> bool:
    """Whether a title is that of something else than people."""
    return says(title, _OTHER) and position(title) is None


@lru_cache(maxsize=2**16)
def series(title: str) -> Series:
    """A title without its last number, and that number."""
    found = words(title)
    counted = [i for i, word in enumerate(found) if word in _PLACES or word.isdecimal()]
    counted = [i for i in counted if found[i : i + 2] != ("first", "name")]
    if not counted:
        return Series(found, None)
    # In "Your 2nd choice for 2025" the year is no position, nor the 5 in "First choice (of your top 5)".
    plausible = [i for i in counted if not re.fullmatch(r"20\d\d", found[i])] or counted
    plausible = [i for i in plausible if not _beside(found, i, _AMOUNTS)] or plausible  # "Choice 1 (3 points)"
    before_choice = [i for i in plausible if (_CHOICE | RANKS).intersection(found[i + 1 : i + 2])]
    i = before_choice[0] if before_choice else plausible[-1]
    return Series(found[:i] + found[i + 1 :], _PLACES.get(found[i]) or int(found[i]))


def _beside(found: tuple[str, ...], i: int, vocabulary: frozenset[str]) -> bool:
    """Whether word `i` stands next to one of these."""
    return not vocabulary.isdisjoint(found[max(i - 1, 0) : i + 2])


def position(title: str) -> int | None:
    """The place in the list that a title spells out: "Choice 2", "second preference", "2nd"."""
    stem, place = series(title)
    if place is None or says(title, _REMARK) or (stem and not says(title, _CHOICE | RANKS)):
        return None
    ordinal = re.search(r"\d(st|nd|rd|th)", title.casefold()) or says(title, _vocabulary(_ORDINALS))
    # "Rank 2" and "Rank the projects [2nd]" are choices; "Class rank 2024" and "Rank (1 = best)" are not.
    plain = stem and all(word in RANKS or word in ROLES or word in _FILLER for word in stem)
    return place if plain or ordinal or says(title, _CHOICE) else None


def is_place(title: str) -> bool:
    """Whether a title's number is surely a place in a list: it is an ordinal, or stands alone or by a word for choices.

    >>> [is_place(title) for title in ("3", "2. Wahl", "Choice 1 (3 points)", "Preference (3 tokens)", "Rating 3")]
    [True, True, True, False, False]
    """
    place = series(title).number
    if place is None:
        return False
    return any(_gives_place(clause, title) for clause in _CLAUSE.findall(title[:300]) if series(clause).number == place)


def _gives_place(clause: str, title: str) -> bool:
    """Whether the number in this part of a title is a place in a list."""
    *before, last = words(clause)
    has_ordinal = re.search(r"\d(st|nd|rd|th)|第", clause.casefold()) or says(clause, _ORDINAL_WORDS)
    ends_with_choice = last.isdecimal() and _CHOICE.intersection(before[-1:])  # "Level 4 project choice 1"
    rest = set(series(clause).stem) - _FILLER
    speaks_of_places = says(clause, _RANKING) or rest <= ROLES.keys()
    return bool(has_ordinal or ends_with_choice) or (speaks_of_places and not is_amount(clause if rest else title))


def misspells(title: str, place: int) -> bool:
    """Whether a title has nearly the word for this place, as "Secnod choice" has for 2."""
    spellings = [word for word in _ORDINAL_WORDS if _PLACES[word] == place]
    return any(get_close_matches(word, spellings, cutoff=0.75) for word in words(title))


def is_amount(title: str) -> bool:
    """Whether a title speaks of points, stars or the like, of which more is usually better."""
    return says(title, _AMOUNTS) or bool(_SIGN_OF_AMOUNT.search(title))


def has_negation(title: str) -> bool:
    """Whether a title says no, other than in "Choice no. 2" or "if the first is not free"."""
    text = _NO_NEGATION.sub("", title[:300].replace("_", " "))
    return says(text, _NEGATIONS) or bool(_OTHER_NEGATIONS.search(text.casefold()))


def is_refusal(title: str) -> bool:
    """Whether a column may hold what is not wanted. After a title of choices, a negation may be a mere instruction.

    >>> [is_refusal(title) for title in ("No", "Anti-preference", "Groups [never]", "Choice 2 (do not repeat)")]
    [True, True, True, False]
    """
    main, *remarks = _CLAUSE.findall(title[:300]) or [""]
    if is_place(main):
        return has_negation(re.sub(r"(?i) no\b", "", main))  # "Choice 1 project no"
    asks_for_list = is_list(main) or says(main, RANKS) or title.startswith(f"{main}?")
    remarks_are_phrases = all(len(words(remark)) != 1 for remark in remarks)  # and no label, as in "Choices [No]"
    return has_negation(main if asks_for_list and remarks_are_phrases else title)
