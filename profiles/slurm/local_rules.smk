# What a cluster run leaves on the machine that submits. A profile's config.yaml has no key for this.
# Rendering takes less time than submitting it would, and a compute node may have no internet for downloads.
# Only the jobs that prepare data or estimate are submitted, and those are the ones that have a benchmark.

workflow.localrules(*(each.name for each in workflow.rules if not each.benchmark))
