"""Markets, single sides and capacities in JSON or YAML."""

import json
from typing import Any

from ...errors import InputError, suggestion
from ..cells.names import Name, flat, loose, number, tidy
from ..cells.source import some
from ..cells.titles import FIRST, is_capacity, is_list, is_name, is_role, role, words
from ..raw_side import RawSide, at
from .json_yaml import INTEGER, Tree

VERSION = 1
_KEYS = ("left", "right", "men", "women", "residents", "hospitals", "capacities", "format")


def sides(tree: Tree, alone: bool, notices: list[str]) -> list[RawSide]:
    """Both sides of a market; or, unless the file is `alone`, perhaps one side or its capacities."""
    keys = list(tree.root) if isinstance(tree.root, dict) else []
    found = [key for key in keys if is_role(str(key))]
    if "format" in keys and (found or alone) and loose(version := _text(tree.root["format"])) != str(VERSION):
        advice = (
            "it was written by a later robustsm, so upgrade" if (number(version) or 0) > 1 else "that is no version"
        )
        raise InputError(f"{tree.place('format')}: the file has format {version!r:.40}, not {VERSION}: {advice}")
    if not found and not alone:
        values = tree.root.values() if keys else [None]
        seats = all(isinstance(value, int | str) and number(str(value)) is not None for value in values)
        return [_capacities(tree, tree.root, ()) if seats else _side(tree, tree.root, (), 0)]
    found.sort(key=lambda key: role(key) not in FIRST)
    rest = [key for key in keys if key not in found and key != "format"]
    _check_other_keys(tree, [key for key in rest if not is_capacity(str(key))], len(found), notices)
    if len(found) not in (1, 2):
        raise InputError(
            f"{tree.label}: expected two sides under the keys left and right, men and women, or residents "
            f"and hospitals; found {some(keys) or 'no keys'}"
        )
    first = _first_index(tree, found, notices)
    drafts = [_side(tree, tree.root[key], (key,), first) for key in found]
    for key in rest:
        if is_capacity(str(key)) and tree.root[key] not in (None, {}):
            drafts = _with_capacities(tree, key, drafts)
    for key, side, other in zip(found, drafts, reversed(drafts)):
        if tree.kind == "JSON" and side is not other and isinstance(tree.root[key], dict):
            _restore_integers(side, other)
    return drafts


def _text(value: Any) -> str:
    """A value as the file spells it; lists and mappings, which may be vast, only by their kind."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return value if isinstance(value, str) else json.dumps(value)


def _check_other_keys(tree: Tree, keys: list[Any], sides: int, notices: list[str]) -> None:
    """A title or a remark may stand beside the sides; a misspelled key may not."""
    for key in keys:
        if key in ("lecturers", "couples"):
            raise InputError(f"{tree.place(key)}: a market with {key} is not a two-sided market")
        hint = suggestion(key, _KEYS if sides < 2 else ["capacities", "left_capacity", "right_capacity"])
        if hint and isinstance(tree.root[key], dict | list):
            raise InputError(f"{tree.place(key)}: unknown key {key!r}{hint}")
    if ignored := [key for key in keys if isinstance(tree.root[key], dict | list)]:
        notices.append(f"{tree.label}: ignored {some(ignored)}: not a side, nor capacities.")


def _first_index(tree: Tree, keys: list[str], notices: list[str]) -> int:
    """1 if lists of lists cannot count from 0, but can from 1."""
    tables = [tree.root[key] for key in keys]
    if len(keys) < 2 or not all(isinstance(t, list) and all(isinstance(r, list) for r in t) for t in tables):
        return 0
    used = [{entry for row in table for entry in flat(row) if isinstance(entry, int)} for table in tables]
    if 0 in used[0] | used[1] or len(tables[1]) not in used[0] or len(tables[0]) not in used[1]:
        return 0
    notices.append(f"{tree.label}: the lists count from 1, so the names are 1, 2, ...")
    return 1


def _side(tree: Tree, content: Any, keys: tuple[str, ...], first: int) -> RawSide:
    if not isinstance(content, dict | list):
        raise InputError(f"{tree.place(*keys)}: a side must give each name a list, not be {content!r:.40}")
    entries = list(content.items() if isinstance(content, dict) else enumerate(content))
    title = role(keys[0]) if keys else ""
    draft = RawSide(tree.label, title, tree.kind, lambda key: tree.place(*keys, key), ranks=not entries)
    for key, entry in entries:
        with at(lambda: draft.locate(key)):  # noqa: B023
            name, choices, capacity = _person(key, entry, isinstance(content, list), first)
        draft.add(name, choices or [], key)
        draft.ranks |= choices is not None
        if capacity is not None:
            draft.seat(name, _text(capacity))
    return draft


def _person(key: Any, entry: Any, listed: bool, first: int) -> tuple[Name, Any, Any]:
    """Name, list and capacity; the last two are None if the entry does not give them."""
    name = key + first if listed else key
    if listed and type(entry) in (str, int):
        return entry, None, None
    if not isinstance(entry, dict):
        return name, _choices(entry, name), None
    fields: dict[str, Any] = {}
    for title, value in entry.items():
        tests = {"capacity": is_capacity, "preferences": is_list, "name": is_name}
        kind = next((kind for kind, test in tests.items() if test(str(title))), None)
        if kind is None and (hint := suggestion(title, ["capacity", "preferences"])):
            raise InputError(f"unknown key {title!r} for {name!r}{hint}")
        if kind in fields and kind != "name":
            raise InputError(f"{name!r} has two keys that give its {kind}")
        if kind and (kind not in fields or "id" in words(str(title))):
            fields[kind] = value
    if not fields:
        raise InputError(f"{name!r} needs a list, or the keys preferences and capacity")
    if listed and type(name := fields.get("name", name)) not in (str, int):
        raise InputError(f"{_text(name):.40} is not a name")
    return name, _choices(fields["preferences"], name) if "preferences" in fields else None, fields.get("capacity")


def _choices(entry: Any, name: Name) -> list[Any] | str:
    if entry is None or isinstance(entry, str):
        return entry or []
    if not isinstance(entry, list):
        raise InputError(f"the preferences of {name!r} must be a list, such as [a, b], not {_text(entry):.40}")
    if not {str, int}.issuperset(map(type, entry)):
        for choice in flat(entry):
            if type(choice) not in (str, int):
                what = "a tie inside a tie" if isinstance(choice, list) else _text(choice)
                raise InputError(f"the list of {name!r} holds {what}, which is not a name")
    return entry


def _capacities(tree: Tree, content: dict[Any, Any], keys: tuple[str, ...]) -> RawSide:
    table = RawSide(tree.label, "", tree.kind, lambda name: tree.place(*keys, name), ranks=False)
    for name, value in content.items():
        table.add(name, [], name)
        table.seat(name, _text(value))
    return table


def _with_capacities(tree: Tree, key: str, drafts: list[RawSide]) -> list[RawSide]:
    """Capacities belong to the side that their key names, or else to the second."""
    content = tree.root[key]
    side = next((draft for draft in drafts if draft.title == role(key)), None)
    if side is None and role(key) in ("left", "right") and len(drafts) == 2:
        side = drafts[role(key) == "right"]
    if side is None and len(drafts) == 1 and isinstance(content, dict):  # all we have of the other side
        return [*drafts, _capacities(tree, content, (key,))]
    side = side or drafts[-1]
    if isinstance(content, list) and len(content) == len(side.lists):
        content = dict(zip(side.lists, content))
    if not isinstance(content, dict):
        problem = f"{key} must give a number for each name, or be a list of {len(side.lists)} numbers"
        raise InputError(f"{tree.place(key)}: {problem}")
    side.title = side.title or role(key)
    side.take_seats(_capacities(tree, content, (key,)))
    if role(key) in ("left", "right"):  # the native form leaves out capacities of 1 on purpose
        side.capacity = dict.fromkeys(side.lists, 1) | side.capacity
    return drafts


def _restore_integers(side: RawSide, other: RawSide) -> None:
    """JSON's keys are all text. They stand for integers if the other side's lists have them as such."""
    texts = [name for name in side.lists if isinstance(name, str)]
    short = {old: text for old, text in zip(texts, tidy(texts)) if INTEGER.fullmatch(text)}
    used = {entry for row in other.lists.values() if short and isinstance(row, list) for entry in flat(row)}
    new = {old: int(text) for old, text in short.items() if old not in used}
    if any(isinstance(entry, int) for entry in used) and len(set(new.values())) == len(new):
        side.rename(new)
