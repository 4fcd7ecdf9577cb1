"""The files of a well: logs, checkshots and deviation surveys."""
