"""Snakemake's `config`, checked and in its proper types."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from snakemake.exceptions import WorkflowError  # type: ignore[import-untyped]
from snakemake.utils import validate  # type: ignore[import-untyped]

from robustsm.errors import InputError, suggestion

Config = dict[str, Any]
TEXTS = ["name", "family", "files", "preset", "audit_records"]
COUNTS = ["instances", "max_evaluations", "audit_instances"]


def checked(config: Config, schema: Path, arguments: Iterable[str] = (), files: Iterable[str | Path] = ()) -> Config:
    """The settings, given the `arguments` of --config and the `files` from which Snakemake has read them."""
    config = _with_numbers(config)
    for key in TEXTS:
        if key in config and not isinstance(config[key], str):
            config[key] = _as_typed(key, arguments, files) or config[key]
    _validate(config, schema)
    preset = config["preset"]
    if preset not in config["presets"]:
        raise InputError(f"preset must be one of {', '.join(config['presets'])}, not {preset!r}")
    if max(config["presets"][preset]["set_1"]) >= min(config["presets"][preset]["set_2"]):
        raise InputError(f"preset {preset!r}: the sizes of set_2 must lie above those of set_1")
    return config


def _with_numbers(config: Config) -> Config:
    """Snakemake leaves the entries of a list as text, and 1e4 is no whole number to it.

    >>> _with_numbers({"sizes": ["40", "x"], "max_evaluations": 1e4})
    {'sizes': [40, 'x'], 'max_evaluations': 10000}
    """
    config = dict(config)
    for key in "sizes", "seeds":
        if isinstance(config.get(key), list):
            config[key] = [int(entry) if str(entry).isdecimal() else entry for entry in config[key]]
    for key in [*COUNTS, "time_limit"]:
        if isinstance(config.get(key), float) and config[key].is_integer():
            config[key] = int(config[key])
    return config


def _as_typed(key: str, arguments: Iterable[str], files: Iterable[str | Path]) -> Any:
    """A setting letter for letter. Snakemake takes the name 2024_01 for the number 202401.

    >>> _as_typed("name", ["name=2024_01"], [])
    '2024_01'
    """
    typed: Config = {}
    for file in files:
        typed |= yaml.load(Path(file).read_text(encoding="utf-8").expandtabs(), yaml.BaseLoader) or {}
    for argument in arguments:
        name, _, text = argument.partition("=")
        typed[name] = text
    return typed.get(key)


def _validate(config: Config, schema: Path) -> None:
    """Fill in the schema's defaults, or name one fault. Snakemake's own error would quote all the settings."""
    try:
        validate(config, str(schema))
    except WorkflowError as error:
        fault: Any = error.__context__  # from jsonschema
        if not hasattr(fault, "validator"):
            raise
        place = ".".join(map(str, fault.absolute_path)) or "the settings"
        hint = ""
        if fault.validator == "additionalProperties":
            known = fault.schema["properties"]
            unknown = next(key for key in fault.instance if key not in known)
            hint = f"{suggestion(unknown, known)}; there are {', '.join(known)}"
        raise InputError(f"{place}: {fault.message}{hint}") from None
