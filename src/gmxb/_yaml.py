"""The one reader of users' YAML: configs, policies and markets.

YAML 1.1, which PyYAML follows, takes 1e4 for text, 010 for eight and 1:30 for ninety, and keeps the last of two equal
keys. Here a number is what a person means by it, and a repeated key is refused.
"""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any

MAX_BYTES = 1_000_000
_NUMBER = re.compile(r"([-+\u2212]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s?(%)?")
# These hold names, even when they look like numbers.
_TEXT_KEYS = ("path", "column", "sheet", "out", "name")


def number_or_text(text: str) -> int | float | str:
    """The number that `text` spells, such as 1e4, 010 or 1.5%; other text stays as it is."""
    if not (found := _NUMBER.fullmatch(text.strip())):
        return text
    number = Decimal(found[1].replace("_", "").replace("\u2212", "-")) / (100 if found[2] else 1)
    is_count = not found[2] and ("." not in text or "e" in text.lower()) and number == int(number)
    return int(number) if is_count else float(number)


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML or JSON file."""
    import yaml

    class Loader(yaml.SafeLoader):
        def construct_object(self, node: Any, deep: bool = False) -> Any:
            plain = isinstance(node, yaml.ScalarNode) and node.style is None
            if plain and node.tag.endswith((":int", ":float", ":str", ":timestamp")):
                return number_or_text(node.value)
            return super().construct_object(node, deep)

        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            keys = [str(key.value) for key, _ in node.value]
            for index, (key, value) in enumerate(node.value):
                if keys[index] in keys[:index]:
                    raise ValueError(f"{path}, line {key.start_mark.line + 1}: the key {key.value!r} is given twice")
                if keys[index] in _TEXT_KEYS and isinstance(value, yaml.ScalarNode) and not value.tag.endswith(":null"):
                    value.style, value.tag = "'", "tag:yaml.org,2002:str"
            return super().construct_mapping(node, deep)

        def construct_sequence(self, node: Any, deep: bool = False) -> Any:
            for first, second in zip(node.value, node.value[1:], strict=False):
                touching = second.start_mark.index == first.end_mark.index + 1
                if touching and str(first.value).isdigit() and re.fullmatch(r"0\d+", str(second.value)):
                    raise ValueError(
                        f"{path}, line {first.start_mark.line + 1}: {first.value},{second.value} would be two "
                        "numbers; write decimals with a point, and thousands with no comma"
                    )
            return super().construct_sequence(node, deep)

    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB for a YAML file")
    try:
        text = _decoded(path.read_bytes()).replace("\u00a0", " ")  # text pasted from a page has such spaces
        content = yaml.load(text, Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = str(getattr(error, "problem", None) or error) + "; indent with spaces" * ("'\\t'" in str(error))
        raise ValueError(f"{path}{f', line {mark.line + 1},' if mark else ''} is not valid YAML: {cause}") from None
    if not isinstance(content, dict | None):
        raise ValueError(f"{path} must hold keys and values, got {content!r}")
    return content or {}


def _decoded(content: bytes) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
