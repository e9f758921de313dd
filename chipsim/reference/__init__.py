"""The same chip in plain float NumPy and SciPy. It shares only the spec with the simulator."""
