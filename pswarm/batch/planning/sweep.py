"""Sweep files: a YAML mapping from parameter names to the values to cross."""

from pathlib import Path

import yaml

from ..._common import files

MOST_BYTES = 65_536
MOST_VALUES = 10_000
MOST_DEPTH = 4


def read(path: Path) -> dict[str, object]:
    """Scalars stay text, for each parameter's own check to interpret."""
    text = files.read_text(path, MOST_BYTES, ("gb18030", "cp1252"))
    try:
        _check_size(text)
        tree = yaml.compose(text, yaml.BaseLoader)
        if not isinstance(tree, yaml.MappingNode) or not tree.value:
            raise ValueError("it must map parameter names to values, such as 'seed: [0, 1, 2]'")
        names = [str(key.value) for key, _ in tree.value]
        for k, (key, _) in enumerate(tree.value):
            if names[k] in names[:k]:
                raise ValueError(f"line {key.start_mark.line + 1}: {names[k]} is given twice")
        return dict(yaml.load(text, yaml.BaseLoader))
    except (yaml.YAMLError, ValueError) as error:
        hint = " (in a path, use / or single quotes)" if "escape" in str(error) else ""
        raise ValueError(f"{path}: {error}{hint}") from None


def _check_size(text: str) -> None:
    """Count the values that aliases would expand to, without expanding them."""
    total = 0
    anchors = {}
    opened = []
    for event in yaml.parse(text, yaml.BaseLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            anchors[anchor] = total - before
        elif isinstance(event, yaml.ScalarEvent):
            anchors[event.anchor] = 1
            total += 1
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors or event.anchor in dict(opened):
                raise ValueError(f"the alias *{event.anchor} is undefined or contains itself")
            total += anchors[event.anchor]
        if total > MOST_VALUES:
            raise ValueError(f"it expands to more than the limit of {MOST_VALUES:,} values")
        if len(opened) > MOST_DEPTH:
            raise ValueError(f"it nests deeper than the limit of {MOST_DEPTH} levels")
