"""The dispatcher protocol, paired runs, metrics and the safety audit."""
