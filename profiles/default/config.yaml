cores: 2
scheduler: greedy
rerun-incomplete: true
show-failed-logs: true
# The workflow holds its own lock, which a killed run cannot leave behind.
nolock: true
