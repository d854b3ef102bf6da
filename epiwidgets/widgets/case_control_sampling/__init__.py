"""`CaseControlSampling`."""
