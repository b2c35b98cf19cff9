cores: all
rerun-incomplete: true
nolock: true  # the Snakefile takes a lock that a killed run does not leave behind
show-failed-logs: true
scheduler: greedy
