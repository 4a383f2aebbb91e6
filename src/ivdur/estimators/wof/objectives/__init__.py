"""The objectives. Each turns a sample and its complier weights into an `ObjectiveFit`."""
