"""Each check beside its slips, in a folder that is named as in `theory`."""
