#!/bin/sh
# Stands in for a cluster's submit command: it starts Snakemake's job script in the background and prints an id.
sh "$1" > /dev/null 2>&1 &
echo $!
