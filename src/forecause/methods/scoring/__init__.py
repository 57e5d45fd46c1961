"""The score test of a cause against an effect's null model, on which the verdict, the scans and the timeline stand."""
