# Snakemake applies this profile by itself.
keep-going: true
rerun-incomplete: true
nolock: true # the Snakefile holds a lock that ends with the process
scheduler: greedy
