# The GitHub App's manifest. `merge-preview setup` registers the app from it, and shows each reason on its page.
# Editing this file does not change an app that is already registered.

name: merge-preview
description: Predicts git's merge of a pull request, and warns when a rename guess sends an edit or a file to the wrong place.
public: false

default_permissions:
  checks: write # Post the check and its annotations, and hear its re-run and "Apply fix" buttons.
  # "Apply fix" needs `contents: write`. That is opt-in: `merge-preview setup --allow-fix`.
  contents: read # Fetch the commits to merge, read the settings file, and hear when a base branch moves.
  issues: read # Hear /rename-hint comments, which GitHub sends as issue events.
  merge_queues: read # Hear of merge groups, so that a required check does not stall the queue.
  metadata: read # Ask whether a commenter has write access. Every app has this.
  pull_requests: write # Read pull requests and their comments, and react and reply to /rename-hint.

# Installation events always arrive, and cannot be listed.
default_events:
  - check_run
  - check_suite
  - issue_comment
  - merge_group
  - pull_request
  - push
