"""What a fit returns: the result types that estimators share, their summaries and their plots."""
