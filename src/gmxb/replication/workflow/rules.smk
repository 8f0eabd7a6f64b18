# A rule for each study and module of figures, a target for each work, and the ledger.
#
# The including file defines `plan`, and `extra_targets` by work.


onstart:
    plan.start()


onsuccess:
    plan.finish()


localrules:
    ledger,


wildcard_constraints:
    shard=r"\d+",


for job in plan.jobs:

    rule:
        name:
            job.name
        input:
            plan.inputs(job),
            plan.shard_files(job),
        output:
            plan.outputs(job),
        log:
            plan.state(f"logs/{job.name}.log"),
        benchmark:
            plan.state(f"times/{job.name}.tsv")
        priority: plan.priority(job)
        threads: 1
        resources:
            mem_mb=job.study.memory_mb,
        shell:
            "{plan.command} --merge {rule} > {log:q} 2>&1"

    if job.study.shards:

        rule:
            name:
                f"{job.name}_shard"
            input:
                plan.inputs(job),
            output:
                plan.shard_file(job, "{shard}"),
            log:
                plan.state(f"logs/{job.name}.{{shard}}.log"),
            benchmark:
                plan.state(f"times/{job.name}.{{shard}}.tsv")
            priority: 3
            threads: 1
            resources:
                mem_mb=job.study.memory_mb,
            params:
                study=job.name,
            shell:
                "{plan.command} --shard {wildcards.shard} {params.study} > {log:q} 2>&1"


for source in plan.sources:

    rule:
        name:
            source
        input:
            plan.grading_fingerprint,
            plan.files(source),
            extra_targets.get(source, []),
        output:
            touch(plan.state(f"done/{source}")),
        localrule: True


rule ledger:
    input:
        plan.grading_fingerprint,
        plan.files(),
    output:
        plan.ledger_files,
    log:
        plan.state("logs/ledger.log"),
    benchmark:
        plan.state("times/ledger.tsv")
    shell:
        "{plan.command} ledger > {log:q} 2>&1"
