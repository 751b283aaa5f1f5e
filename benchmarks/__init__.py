"""Measurements beside other libraries, in one run and with the results checked."""
