"""Layer of protection analysis: from a worksheet to SIL targets."""
