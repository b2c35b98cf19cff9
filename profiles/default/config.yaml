cores: all
rerun-incomplete: true
nolock: true  # the Snakefile takes a lock that a killed run does not leave behind
force-use-threads: true  # else each `run:` job starts another Snakemake, which takes seconds and fails on Windows
show-failed-logs: true
quiet: [host]  # no banner
scheduler: greedy
