"""What flows between the layers."""
