cores: all
# A killed run is finished by the same command. The Snakefile holds a lock that ends with its process.
rerun-incomplete: true
nolock: true
# The default scheduler solves an integer program before each job.
scheduler: greedy
# Adding `rules` here would also hide --printshellcmds and the report of a failed job.
quiet: [host, reason]
