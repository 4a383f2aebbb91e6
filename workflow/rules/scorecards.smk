# Our results set against the printed ones.


rule bijwaard_ridder_1998_scorecard:
    """Each number that Bijwaard and Ridder (1998) printed, beside ours and with a verdict."""
    input:
        published=published("bijwaard_ridder_1998"),
        tables=exhibit_files("bijwaard_ridder_1998", kind="tables", suffix=".json"),
    output:
        "results/bijwaard_ridder_1998/scorecard.csv",
    log:
        "results/logs/bijwaard_ridder_1998_scorecard.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("audit.scorecard"),
        settings=flags(paper="bijwaard_ridder_1998", scale=config["scale"]),
    shell:
        "{params.python} -m replication audit.scorecard:paper_scorecard"
        " --published {input.published:q} --tables {input.tables:q} {params.settings:q} --output {output:q}"
        " --log {log:q}"


use rule bijwaard_ridder_1998_scorecard as bijwaard_2002_scorecard with:
    """Each number that Bijwaard (2002) printed, beside ours and with a verdict."""
    input:
        published=published("bijwaard_2002"),
        tables=exhibit_files("bijwaard_2002", kind="tables", suffix=".json"),
    output:
        "results/bijwaard_2002/scorecard.csv",
    log:
        "results/logs/bijwaard_2002_scorecard.log",
    params:
        settings=flags(paper="bijwaard_2002", scale=config["scale"]),


use rule bijwaard_ridder_1998_scorecard as woutersen_2007_scorecard with:
    """Each number that Woutersen (2007) printed, beside ours and with a verdict."""
    input:
        published=published("woutersen_2007"),
        tables=exhibit_files("woutersen_2007", kind="tables", suffix=".json"),
    output:
        "results/woutersen_2007/scorecard.csv",
    log:
        "results/logs/woutersen_2007_scorecard.log",
    params:
        settings=flags(paper="woutersen_2007", scale=config["scale"]),


use rule bijwaard_ridder_1998_scorecard as szydlowski_2019_scorecard with:
    """Each number that Szydłowski (2019) printed, beside ours and with a verdict."""
    input:
        published=published("szydlowski_2019"),
        tables=exhibit_files("szydlowski_2019", kind="tables", suffix=".json"),
    output:
        "results/szydlowski_2019/scorecard.csv",
    log:
        "results/logs/szydlowski_2019_scorecard.log",
    params:
        settings=flags(paper="szydlowski_2019", scale=config["scale"]),


use rule bijwaard_ridder_1998_scorecard as frolich_lechner_2010_scorecard with:
    """Each number that Frölich and Lechner (2010) printed, beside ours and with a verdict."""
    input:
        published=published("frolich_lechner_2010"),
        tables=exhibit_files("frolich_lechner_2010", kind="tables", suffix=".json"),
    output:
        "results/frolich_lechner_2010/scorecard.csv",
    log:
        "results/logs/frolich_lechner_2010_scorecard.log",
    params:
        settings=flags(paper="frolich_lechner_2010", scale=config["scale"]),


rule scorecard:
    """The scorecards of all papers in one file."""
    input:
        scorecards=expand("results/{paper}/scorecard.csv", paper=PAPERS),
    output:
        "results/scorecard.csv",
    log:
        "results/logs/scorecard.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("audit.scorecard"),
    shell:
        "{params.python} -m replication audit.scorecard:combined_scorecard"
        " --scorecards {input.scorecards:q} --output {output:q} --log {log:q}"
