"""Control surveys: networks, levelling and equations."""
