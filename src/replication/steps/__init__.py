"""What every rule shares: the command line, the config, data files, code fingerprints, loading and saving."""
