"""Writing a proof of an optimum that a checker can replay. docs/certificate-format.md specifies it."""
