"""Reports, and the pages for running a policy by hand."""
