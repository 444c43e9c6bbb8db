# Dynamic programming by splitting the inputs.
