# What all papers share. Each paper's specification and replication counts are in config/<paper>.yaml.
# Override a key with `--config scale=smoke`, or several with `--configfile mine.yaml`.

# smoke, standard or paper: how many replications and which costly extras run. Never a method.
scale: standard

# Make a missing data file an error, in place of a stand-in or of results that are not run.
require_data: false

# Every simulation and bootstrap derives its random numbers from this and its own replication number.
seed: 0

# The tables that results/reference holds from scale=paper, because fewer replications would mislead. The rule
# `reference_paper_scale` puts them there, and `reference` keeps them.
paper_scale_tables:
  - szydlowski_2019/tables/table_1
  - szydlowski_2019/tables/table_1_known_shares
  - szydlowski_2019/tables/coverage
  - szydlowski_2019/tables/text_simulation
  - robustness/tables/designs
  - robustness/tables/general_spells
  - robustness/tables/switching

# Looked for in IVDUR_DATA, then in data/, then at the addresses in turn. `archive.zip#path` is a member.
data:
  illinois.dta:
    sha256: 090a401b9c4b8a0bd77aca88401046a8f760971d3a51080b8359513a3c77952a
    credit: Illinois Department of Employment Security; W. E. Upjohn Institute; Woodbury and Spiegelman (1987)
    page: https://www.upjohn.org/data-tools/employment-research-data-center/illinois-unemployment-incentive-experiments
    addresses:
      - https://www.upjohn.org/sites/default/files/2019-04/il_ui_experiment_data-images-install.zip#data/illinois.dta
      - https://raw.githubusercontent.com/tedescolor/ivcox/43477d77748b660b03031f7fc8d900a7464a4390/empirical/illinois.dta
    papers: [bijwaard_ridder_1998, bijwaard_2002, woutersen_2007]
    stand_in: true
  penn_jae.dat:
    sha256: bf209368d6103cd8e54b734d32e23e3c3d7475ebbdecfac83769d36be6c0e71a
    credit: U.S. Department of Labor; extract by Bilias (2000)
    addresses:
      - https://raw.githubusercontent.com/VC2015/DMLonGitHub/b91cbf96c01eccd73367fbd6601ecdd7aa78403b/penn_jae.dat
    papers: [woutersen_2007]
  sipp-processed.dta:
    sha256: 63befa6291901e1fe3907d6eb0bf249dcc1c62b47e4e18ec99c6951163bf7bb0
    credit: SIPP 1985-2000; Chetty (2008); extract by Delgado, García-Suaza and Sant'Anna (2022)
    addresses:
      - https://raw.githubusercontent.com/pedrohcgs/KMDR-replication/41a53435e40d86c470f2c3e0592790f0959eb739/data/processed/sipp-processed.dta
    papers: [szydlowski_2019]
  unemprates.dta:
    sha256: 59607124e20d9def974d7f08b96449c630ce370fd3e9d5925090f7a0fc1cf1b3
    credit: Chetty (2008)
    addresses:
      - https://raw.githubusercontent.com/pedrohcgs/KMDR-replication/41a53435e40d86c470f2c3e0592790f0959eb739/data/Chetty2008/SIPP/unemprates.dta
    papers: [szydlowski_2019]
  jtpa.dta:
    sha256: b2e1a9ef217fa79919f5e6c8fd9bc85fea912ec80d04a071e3936605a7fe8ec6
    credit: National JTPA Study; Abadie, Angrist and Imbens (2002)
    addresses:
      - https://raw.githubusercontent.com/aahrens1/ddml/6313ba3e1b9fb595325cf0336e86d3f7434373c6/data/jtpa.dta
    papers: [frolich_lechner_2010]
  clean_dataset_JTPA.csv:
    sha256: b013a9b8f957d93857fa7ad13b766f1f513f066fadf68800588fd9dbc8f86b29
    credit: National JTPA Study; extract by Crommen, Beyhum and Van Keilegom (arXiv 2208.04184)
    addresses:
      - https://raw.githubusercontent.com/GillesCrommen/DCC/f7b866ac7a704fbdd610fea480df96a4f44144a3/clean_dataset_JTPA.csv
    papers: []
