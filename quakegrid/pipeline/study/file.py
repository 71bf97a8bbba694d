"""Reading a study file, and pointing at the line of whatever is wrong in it."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from quakegrid.errors import InputError
from quakegrid.etl.document import Document
from quakegrid.pipeline.study.keys import Study

_Keys = tuple[str, ...]


@dataclass(frozen=True)
class StudyFile:
    """`folder` is what the study's paths are relative to. `name` is what messages call the file."""

    study: Study
    folder: Path
    name: str = ""
    text: str = ""

    @classmethod
    def at(cls, path: Path) -> Self:
        document = Document.at(path)
        text = document.text()
        try:
            given = {"name": path.stem, **tomllib.loads(text)}
        except (ValueError, RecursionError) as error:
            hint = " In a path, write / for \\." if "\\" in text else ""
            raise document.error(f"this is not valid TOML: {error}.{hint}") from None
        return cls.of(given, path.parent, path.name, text)

    @classmethod
    def of(
        cls, given: dict[str, Any], folder: Path = Path(), name: str = "", text: str = ""
    ) -> Self:
        try:
            return cls(Study.model_validate(given), folder, name, text)
        except ValidationError as invalid:
            problems = _problems(invalid.errors(), given).items()
            lines = (f"{_where(name, text, keys)}{problem}" for keys, problem in problems)
            raise InputError("\n".join(lines)) from None

    def path(self, given: str) -> Path:
        return self.folder / Path(given).expanduser()

    @contextmanager
    def blame(self, *keys: str) -> Iterator[None]:
        """Say which part of the study an error in the input comes from."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{_where(self.name, self.text, keys)}{error}") from None


def _problems(errors: Sequence[ErrorDetails], given: dict[str, Any]) -> dict[_Keys, str]:
    """One sentence for each key. Where a key takes several forms, pydantic reports each apart."""
    wanted: dict[_Keys, list[str]] = {}
    problems: dict[_Keys, str] = {}
    for error in errors:
        keys = _keys_in(given, error["loc"])
        value = error["input"]
        shown = (
            ""
            if isinstance(value, dict)
            else f"{json.dumps(value, default=str, ensure_ascii=False)}: "
        )
        if error["type"] == "unknown_key":
            problems[(*keys, error["ctx"]["key"])] = _unknown(**error["ctx"])
        elif error["type"] == "missing" and isinstance(value, dict):
            problems[keys] = f'"{error["loc"][-1]}" is missing. Add it.'
        elif error["type"] == "missing":
            problems[keys] = f"{shown}the list is too short."
        elif error["type"] == "value_error":
            problems[keys] = f"{shown}{str(error['ctx']['error']).rstrip('.')}."
        else:
            form = re.sub(r"^\w+ should ", "", error["msg"]).replace(
                "valid tuple", "list in [brackets]"
            )
            wanted.setdefault(keys, []).append(re.sub(r"valid dictionary.*", "table of keys", form))
            forms = ", or ".join(dict.fromkeys(wanted[keys])).replace("'", '"')
            if keys not in problems or len(wanted[keys]) > 1:
                problems[keys] = f"{shown}it should {forms}."
    return problems


def _keys_in(given: Any, location: Sequence[str | int]) -> _Keys:
    """The parts of pydantic's location that are keys of the file."""
    keys = []
    for part in location:
        if isinstance(given, dict) and part in given:
            keys.append(str(part))
            given = given[part]
        elif isinstance(given, list) and isinstance(part, int) and part < len(given):
            given = given[part]
    return tuple(keys)


def _unknown(key: str, guess: str | None, known: str) -> str:
    homes = [
        f"[{name}]"
        for name, field in Study.model_fields.items()
        for kind in get_args(field.annotation) or [field.annotation]
        if key in getattr(kind, "model_fields", ())
    ]
    if homes and not guess:
        return f"unknown key here. It belongs in {' or '.join(homes)}."
    return (
        f'unknown key. Did you mean "{guess}"?'
        if guess
        else f"unknown key. The known ones are: {known}."
    )


def _where(name: str, text: str, keys: _Keys) -> str:
    position, found = 0, False
    for key in keys:
        word = re.escape(key)
        pattern = rf"^[^#\n]*?(\[\s*(\w+\.)*{word}\s*[\].]|(?<![\w-]){word}\"?\s*[=.])"
        header = (
            re.compile(rf"^\s*\[+\s*{word}\s*[\].]", re.MULTILINE).search(text)
            if not found
            else None
        )
        if match := header or re.compile(pattern, re.MULTILINE).search(text, position):
            position, found = text.rfind("\n", 0, match.end()) + 1, True
    line = f"line {text.count(chr(10), 0, position) + 1}" if found else ""
    parts = list(filter(None, (name, line, ".".join(keys) if len(keys) > 1 or name else "")))
    return f"{', '.join(parts)}: " if parts else ""
