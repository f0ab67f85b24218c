name: Merge preview
on:
  pull_request_target:
    types: [opened, reopened, synchronize, edited]
  issue_comment:
  merge_group:
  push:
    branches: [main] # Those that pull requests go into.
permissions:
  checks: write
  contents: write # For /rename-hint apply. Otherwise read is enough.
  pull-requests: write
jobs:
  preview:
    if: github.event_name != 'issue_comment' || github.event.issue.pull_request
    runs-on: ubuntu-latest
    steps:
      - uses: OWNER/merge-preview@REF
