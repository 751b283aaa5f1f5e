"""Whether a rounded number, formula or model is the true one."""
