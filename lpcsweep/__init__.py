"""Phase diagrams of linear lateral predictive coding."""
