"""The one way to draw a labelled plane with matplotlib: `labelled.draw_labelled`."""
