"""What the chapters' notebooks import: rules for their parameters, rivals and drawings."""
