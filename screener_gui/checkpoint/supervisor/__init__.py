"""The supervisor's pages, behind the passphrase."""
