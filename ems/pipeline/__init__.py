"""The workflow's config, the jobs that it asks for, and their steps."""
