"""Memory, WRITEs, life, latency and energy."""
