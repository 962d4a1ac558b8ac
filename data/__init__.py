"""Files in, the SQL store, and the simulated demo studies."""
