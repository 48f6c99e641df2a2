"""Re-plan vehicle routes when demands change."""
