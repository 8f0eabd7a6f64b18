# A rule for each study, module of figures and notebook, and the targets. The including file defines `plan`.
#
# A rule's output is a stamp that its job writes with the tables or figures; gmxb/replication/stamps.py says why.


onstart:
    plan.start()


onsuccess:
    plan.finish()


onerror:
    plan.fail(log)


wildcard_constraints:
    shard=r"\d+",


# A target has no output and does nothing, so it always runs, and the run always ends with the ledger and the verdict.
for target, stamps in plan.targets().items():

    rule:
        name:
            target
        input:
            stamps,
        localrule: True
        shell:
            "exit 0"


for job in plan.jobs:

    rule:
        name:
            job.name
        input:
            plan.inputs(job),
            plan.shard_stamps(job),
        output:
            plan.stamp(job),
        log:
            plan.state(f"logs/{job.name}.log"),
        priority: plan.priority(job)
        threads: 1
        resources:
            mem_mb=job.study.memory_mb,
        shell:
            "{plan.run} {plan.times:q}/{rule}.tsv {plan.job} --stamp {output:q} --merge {rule} > {log:q} 2>&1"

    if job.study.shards:

        rule:
            name:
                f"{job.name}_shard"
            input:
                plan.inputs(job),
            output:
                plan.shard_stamp(job, "{shard}"),
            log:
                plan.state(f"logs/{job.name}.{{shard}}.log"),
            priority: 3
            threads: 1
            resources:
                mem_mb=job.study.memory_mb,
            params:
                study=job.name,
            shell:
                "{plan.run} {plan.times:q}/{params.study}.{wildcards.shard}.tsv {plan.job} --stamp {output:q}"
                " --shard {wildcards.shard} {params.study} > {log:q} 2>&1"


for script in plan.scripts:

    rule:
        name:
            f"notebook_{script.stem}"
        input:
            plan.notebook_inputs(script),
        output:
            plan.notebook_stamp(script),
        log:
            plan.state(f"logs/notebook_{script.stem}.log"),
        params:
            script=script,
        shell:
            "{plan.run} {plan.times:q}/{rule}.tsv gmxb.replication.notebooks {params.script:q} {output:q} > {log:q} 2>&1"
