"""Array routines that the proposed network and the baselines share."""
