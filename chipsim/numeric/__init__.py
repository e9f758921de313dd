"""Fixed-point formats, biquads and vector lanes. Nothing here knows about speech."""
