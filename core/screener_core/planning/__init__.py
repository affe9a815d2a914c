"""Studies made of studies: sweeps, sensitivity, scenarios and queues."""
