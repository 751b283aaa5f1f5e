"""From an LMS's download to `submitted/`: whose each file is, and unpacking it safely."""
