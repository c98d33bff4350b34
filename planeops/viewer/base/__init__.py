"""What all panels are made of: colours, controls, plots, contour styles and jobs."""
