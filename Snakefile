# Rebuilds every table, figure and notebook. See docs/workflow.md.

from pathlib import Path

from gmxb.replication.catalogue import PACKAGE
from gmxb.replication.plan import Plan

plan = Plan(workflow, notebooks=Path("notebooks/sources"))


rule all:
    input:
        plan.everything(),
    localrule: True
    shell:
        "exit 0"


include: PACKAGE / "replication/workflow/rules.smk"


rule freeze_data:
    """Regenerate the frozen market series from their packages; needs the dependency group `data`."""
    log:
        plan.state("logs/freeze_data.log"),
    shell:
        "{plan.python} -m gmxb.data._freeze > {log:q} 2>&1"
