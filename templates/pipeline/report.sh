colonize report colonize-ci/{{round}} > colonize-ci/report-{{round}}.md
colonize report colonize-ci/{{round}} --format junit > colonize-ci/report-{{round}}.xml
cat colonize-ci/report-{{round}}.md
