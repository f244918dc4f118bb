"""The whole jobs, as functions that neither print nor exit."""
