# What can be asked for by name: each paper, and each stage across the papers. These rules run nothing.


rule bijwaard_ridder_1998:
    """The tables, figures and scorecard of Bijwaard and Ridder (1998)."""
    input:
        paper_outputs("bijwaard_ridder_1998"),


rule bijwaard_2002:
    """The tables, figures and scorecard of Bijwaard (2002)."""
    input:
        paper_outputs("bijwaard_2002"),


rule woutersen_2007:
    """The tables, figures and scorecard of Woutersen (2007)."""
    input:
        paper_outputs("woutersen_2007"),


rule szydlowski_2019:
    """The tables, figures and scorecard of Szydłowski (2019)."""
    input:
        paper_outputs("szydlowski_2019"),


rule frolich_lechner_2010:
    """The tables, figures and scorecard of Frölich and Lechner (2010)."""
    input:
        paper_outputs("frolich_lechner_2010"),


rule robustness:
    """2SLR when the baseline and the heterogeneity are unknown, in simulation and on Illinois."""
    input:
        exhibit_files("robustness"),


rule extensions:
    """The compliers' curves for Illinois, Pennsylvania and JTPA, which are not scored."""
    input:
        exhibit_files("extensions"),


rule prepare_data:
    """Stage: from the raw files to the estimation samples."""
    input:
        rules.illinois_sample.output,
        rules.wof_pennsylvania_sample.output,
        rules.sz_sample.output,
        rules.extensions_jtpa_sample.output,
        expand("results/frolich_lechner_2010/samples/{study}.parquet", study=FROLICH_LECHNER_STUDIES),


rule monte_carlo:
    """Stage: the simulation studies, which need no data."""
    input:
        BIJWAARD_RIDDER_REPLICATIONS,
        BIJWAARD_RIDDER_FURTHER_REPLICATIONS,
        rules.br_selection_strength.output,
        BIJWAARD_REPLICATIONS,
        WOUTERSEN_REPLICATIONS,
        WOUTERSEN_OBJECTIVE_REPLICATIONS,
        rules.sz_population.output,
        rules.sz_comparison.output,
        SZYDLOWSKI_REPLICATIONS,
        SZYDLOWSKI_VARIANTS,
        SZYDLOWSKI_KNOWN_SHARES,
        FROLICH_LECHNER_BIAS_REPLICATIONS,
        FROLICH_LECHNER_COVERAGE_REPLICATIONS,
        rules.fl_coverage_truth.output if FROLICH_LECHNER_COVERAGE_REPLICATIONS else [],
        ROBUSTNESS_REPLICATIONS,
        ROBUSTNESS_GENERAL_REPLICATIONS,
        ROBUSTNESS_TRIAL_REPLICATIONS,


rule first_stage:
    """Stage: the control group's hazard model, the auxiliary regressions and the descriptive statistics."""
    input:
        BIJWAARD_RIDDER_FIRST_STAGES,
        rules.br_regressions.output,
        rules.br_descriptives.output,
        expand("results/frolich_lechner_2010/estimates/{study}/sides.parquet", study=FROLICH_LECHNER_STUDIES),


rule second_stage:
    """Stage: the treatment effects and the bounds, by every estimator."""
    input:
        BIJWAARD_RIDDER_SECOND_STAGES,
        rules.br_pooled.output,
        rules.br_heterogeneity.output,
        rules.br_subgroups.output,
        BIJWAARD_TESTED_FITS,
        BIJWAARD_FITS["default"],
        BIJWAARD_FITS["spread"],
        BIJWAARD_SERIES_ORDERS,
        rules.wof_pennsylvania.output,
        rules.wof_illinois.output,
        rules.sz_cox.output,
        rules.sz_bounds.output,
        rules.sz_c_path.output,
        rules.sz_robustness.output if SZYDLOWSKI_SCALE["robustness"] else [],
        [
            f"results/frolich_lechner_2010/estimates/{name}/{treatment}/estimates.parquet"
            for name, study in FROLICH_LECHNER_STUDIES.items()
            for treatment in study.treatments
        ],
        rules.fl_jtpa_variants.output,
        rules.fl_simulation_variants.output,
        rules.fl_card.output,
        rules.illinois_comparison.output,
        rules.robustness_illinois.output,


rule bootstrap:
    """Stage: the batches of bootstrap draws."""
    input:
        BIJWAARD_RIDDER_DRAWS,
        BIJWAARD_DRAWS,
        WOUTERSEN_DRAWS,


rule tables:
    """Stage: every table, as CSV, Markdown and LaTeX."""
    input:
        exhibit_files(*REPORTED, kind="tables"),


rule figures:
    """Stage: every figure, as PNG and PDF."""
    input:
        exhibit_files(*REPORTED, kind="figures"),
