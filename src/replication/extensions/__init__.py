"""The compliers' curves in three experiments. No paper prints them, so they are not scored."""
