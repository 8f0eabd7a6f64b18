# Rebuilds every table, figure and notebook. See docs/workflow.md.

from pathlib import Path

from gmxb.replication.catalogue import PACKAGE
from gmxb.replication.plan import Plan

plan = Plan(config, workflow.configfiles)
# Notebooks explain the committed results, so a run into another folder leaves them alone.
scripts = sorted(Path("notebooks/sources").glob("*.py")) if plan.out == Path() else []
notebooks = {script: f"notebooks/{script.stem}.ipynb" for script in scripts}
extra_targets = {key: [path for path in notebooks.values() if f"/{key}" in path] for key in plan.sources}


rule all:
    input:
        plan.ledger_files,
        plan.files(),
        list(notebooks.values()),


include: PACKAGE / "replication/workflow/rules.smk"


for script, notebook in notebooks.items():

    rule:
        name:
            f"notebook_{script.stem}"
        input:
            plan.notebook_inputs(script),
        output:
            notebook,
        log:
            plan.state(f"logs/notebook_{script.stem}.log"),
        benchmark:
            plan.state(f"times/notebook_{script.stem}.tsv")
        params:
            script=script,
        shell:
            "{plan.python} -m gmxb.replication.notebooks {params.script:q} {output:q} > {log:q} 2>&1"


rule freeze_data:
    """Regenerate the frozen market series from their packages; needs the dependency group `data`."""
    log:
        plan.state("logs/freeze_data.log"),
    shell:
        "{plan.python} -m gmxb.data._freeze > {log:q} 2>&1"
