# The functions of the wildcards that experiments.smk uses.

from replication.experiments.plan import plan_experiments

EXPERIMENTS = stop_on_error(plan_experiments, config["experiments"], config["seed"])


def own_experiment(wildcards):
    return EXPERIMENTS[wildcards.experiment]


def own_estimator(wildcards):
    return own_experiment(wildcards).estimators[wildcards.estimator]


def own_estimators(wildcards):
    """Those that an exhibit shows, by slug: the one in its path, or else all."""
    estimators = own_experiment(wildcards).estimators
    return {key: each for key, each in estimators.items() if wildcards.get("estimator", key) == key}


def estimator_fingerprint(module):
    """A step looks its estimator up by name. It reruns for that estimator's code, and for no other's."""
    return lambda wildcards: hash_of_code(f"replication.{module}", own_estimator(wildcards).method.module)


def own_mark(wildcards):
    return expand(rules.experiment_mark.output, **wildcards) if own_experiment(wildcards).synthetic else []


def own_first_stage(wildcards):
    has_one = own_estimator(wildcards).method.has_first_stage
    return expand(rules.experiment_first_stage.output, **wildcards) if has_one else []


def own_fits(wildcards):
    keys = own_estimators(wildcards)
    return expand(rules.experiment_fit.output.fit, experiment=wildcards.experiment, estimator=keys)


def own_batch_labels(wildcards):
    size = own_experiment(wildcards).batch_size
    return {key: batches(each.draws or 0, size) for key, each in own_estimators(wildcards).items()}


def own_batches(suffix):
    return lambda wildcards: [
        f"results/experiments/{wildcards.experiment}/estimates/bootstrap/{key}/{batch}.{suffix}"
        for key, labels in own_batch_labels(wildcards).items()
        for batch in labels
    ]


def own_descriptions(wildcards):
    labels = own_batch_labels(wildcards)
    return [
        {
            "label": each.label,
            "function": each.method.function,
            "keywords": dict(sorted(each.keywords.items())),
            "batches": len(labels[key]),
        }
        for key, each in own_estimators(wildcards).items()
    ]


def own_exhibit_stems(name):
    """In the order of the report."""
    stems = ["tables/effects", "figures/forest"]
    for key in EXPERIMENTS[name].estimators:
        stems += [f"tables/estimates_{key}", f"figures/diagnostics_{key}"]
    return [f"results/experiments/{name}/{stem}" for stem in stems]


def own_exhibits(wildcards):
    return [f"{stem}.json" for stem in own_exhibit_stems(wildcards.experiment)]


def own_exhibit_files(stem):
    kind = Path(stem).parent.name.removesuffix("s")
    return [f"{stem}.{suffix}" for suffix in EXHIBIT_FORMATS[kind]]


def own_outputs(name):
    exhibits = [path for stem in own_exhibit_stems(name) for path in own_exhibit_files(stem)]
    return [f"results/experiments/{name}/report.html", *exhibits]


def own_targets():
    """`experiments/<name>` and `experiments_<name>_<exhibit>`, with the files that they stand for."""
    targets = {}
    for name in EXPERIMENTS:
        targets[f"experiments/{name}"] = own_outputs(name)
        for stem in own_exhibit_stems(name):
            targets[f"experiments_{name}_{Path(stem).name}"] = own_exhibit_files(stem)
    return targets
