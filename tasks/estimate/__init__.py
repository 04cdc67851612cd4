"""From the inputs to the parameters of the model."""
