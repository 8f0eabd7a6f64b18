"""A work's inputs, written as the config that would leave them as they are."""

import inspect
import textwrap

import yaml

from gmxb._checks import check_choice
from gmxb.replication.catalogue import works
from gmxb.replication.config import CONFIG_VERSION, input_groups


def default_config(source: str) -> str:
    """YAML with every input at its default. Slots, which have none, are comments."""
    check_choice("the work", source, list(works()))
    lines = [f"version: {CONFIG_VERSION}", f"{source}:"]
    for name, group in input_groups(source).items():
        lines += [f"  # {(inspect.getdoc(group) or name).splitlines()[0]}", f"  {name}:"]
        for key, default in group().model_dump(mode="json").items():
            info = group.model_fields[key]
            if "slot" in (info.json_schema_extra or {}):
                lines.append(f"    # {key}: FILE  ({info.description})")
            else:
                flow = None if isinstance(default, list | dict) else False
                text = yaml.safe_dump({key: default}, default_flow_style=flow, sort_keys=False, width=110)
                lines.append(textwrap.indent(text.rstrip(), "    "))
    return "\n".join(lines)
