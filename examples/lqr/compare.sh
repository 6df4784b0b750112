#!/bin/sh
# The regulator beside our two thrusting policies, from the same dispersed starts.
here=$(dirname "$0")
flockstep campaign "$here/scenario.toml" --law "$here" --runs "${RUNS:-20}" \
    --sweep 'control={law="lqr"},{policy="feedback"},{policy="fuel-optimal",horizon_s=30000}' \
    --vary 'spacecraft.*.start_offset.da_m=normal(0,30)' \
    --vary 'spacecraft.*.start_offset.dlambda_m=normal(0,500)' \
    --vary 'spacecraft.*.start_offset.dex_m=normal(0,80)' \
    --vary 'spacecraft.*.start_offset.dix_m=normal(0,80)' "$@"
