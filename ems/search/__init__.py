"""The (l,d) motif problem and its fast engines."""
