"""Writing a proof of an optimum that a checker can replay.

docs/reference/certificate-format.md specifies it.
"""
